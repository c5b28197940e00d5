"""What every section of the settings has in common."""

from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from schemas.vocabulary import name_key

# Exclusive bounds on a yearly rate.
PLAUSIBLE_RATES = (-0.5, 1.0)


def nearest(word: str, valid: list[str]) -> str:
    """A sentence that points from a wrong name to the closest right one."""
    close = get_close_matches(word, valid, n=1, cutoff=0.5)
    if close:
        return f'Did you mean "{close[0]}"?'
    return f"Valid names: {', '.join(valid)}." if valid else "None is defined."


def _decimal_rate(rate: float) -> float:
    if not PLAUSIBLE_RATES[0] < rate < PLAUSIBLE_RATES[1]:
        raise ValueError(f"{rate:g} is not a plausible rate. Write a decimal: 0.05 for 5%")
    return rate


def _as_decimal(given: Any) -> Any:
    if isinstance(given, bool) or (isinstance(given, str) and "%" in given):
        raise ValueError("write a decimal without quotes: 0.05 for 5%")
    return given


def _name(text: str) -> str:
    if not text.strip():
        raise ValueError("the name is empty")
    return name_key(text)


Name = Annotated[str, AfterValidator(_name)]
Rate = Annotated[float, BeforeValidator(_as_decimal), AfterValidator(_decimal_rate)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_as_decimal)]
Year = Annotated[int, Field(ge=1600, le=2300)]


class Section(BaseModel):
    """A TOML table that refuses keys it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f'unknown key "{key}". {nearest(key, list(cls.model_fields))}')
        return given
