"""`[profiles.*]`: the buyers whose insurance value the refresh works out."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.settings.section import Rate, Section, Share, Year

ModelRate = Annotated[Rate, Field(ge=-0.2, le=0.5)]


class Profile(Section):
    risk_aversion: float = Field(ge=0.1, le=25)
    time_preference: ModelRate = 0.03
    annuitized_share: float = Field(default=0.0, ge=0, le=0.99)
    purchase_share: float = Field(default=1.0, ge=0.01, le=1)

    # Wealth equivalents.
    real_rate: ModelRate = 0.03
    inflation: ModelRate = 0.032
    inflation_process: Literal["certain", "independent", "persistent", "markov"] = "certain"
    inflation_draw_years: int = Field(default=10, ge=1, le=120)
    inflation_persistence: Share = 0.7
    escalation_rate: ModelRate = 0.03
    stock_return: ModelRate = 0.06
    stock_volatility: Annotated[Rate, Field(ge=0, le=0.5)] = 0.209
    income_tax: Annotated[Rate, Field(ge=0)] = 0.0

    # The option to wait.
    rate: ModelRate = 0.06
    drift: ModelRate = 0.12
    volatility: Annotated[Rate, Field(ge=0.01)] = 0.2
    fixed_load: Annotated[Rate, Field(ge=0, le=0.2)] = 0.0
    health_multiplier: float = Field(default=1.0, ge=0, le=100)

    # Loaded returns.
    returns_from: Year | None = None
    returns_to: Year | None = None
    assumed_interest_rate: ModelRate = 0.04

    @model_validator(mode="after")
    def _check_years(self) -> Self:
        if self.returns_from and self.returns_to and self.returns_from > self.returns_to:
            raise ValueError("returns_from is after returns_to. Swap them")
        return self
