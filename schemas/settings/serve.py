"""`[serve]`: what `moneysworth serve` does when its flags do not say."""

import re
from datetime import timedelta
from typing import Self

from pydantic import Field, field_validator, model_validator

from schemas.settings.section import Section

_SECONDS = {
    spelling: seconds
    for spellings, seconds in (
        ("s sec secs second seconds", 1),
        ("m min mins minute minutes", 60),
        ("h hr hrs hour hours", 3_600),
        ("d day days", 86_400),
        ("w week weeks", 604_800),
    )
    for spelling in spellings.split()
}
_PART = r"\s*(\d{1,6}(?:\.\d+)?)\s*([a-z]+)\s*"


def parse_interval(text: str) -> timedelta:
    """Such as 15m, 1h30m or "2 days". A bare number is seconds, as it is to Prefect."""
    spelt = text.strip().lower() + ("s" if text.strip().isdecimal() else "")
    parts = re.findall(_PART, spelt) if re.fullmatch(f"(?:{_PART})+", spelt) else []
    if parts and all(unit in _SECONDS for _, unit in parts):
        seconds = sum(float(number) * _SECONDS[unit] for number, unit in parts)
        if seconds >= 1:
            return timedelta(seconds=seconds)
    raise ValueError(f'"{text}" is not a length of time. Write it as 30s, 15m, 6h or 1d')


class Serve(Section):
    cron: str | None = None
    every: str | None = None
    timezone: str | None = None
    port: int | None = Field(default=None, ge=0, le=65_535)
    fetch: bool = False
    fetch_sources: list[str] = Field(default_factory=list)
    fetch_base_url: str | None = None

    @field_validator("every")
    @classmethod
    def _check_interval(cls, every: str | None) -> str | None:
        if every is not None:
            parse_interval(every)
        return every

    @model_validator(mode="after")
    def _check_one_schedule(self) -> Self:
        if self.cron and self.every:
            raise ValueError("both cron and every are set. Keep one")
        return self
