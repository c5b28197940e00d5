"""`[compute]`: where files are read and quotes are valued."""

from pydantic import Field

from schemas.settings.section import Section


class Compute(Section):
    # Such as "tcp://scheduler:8786". Without it, all work is done in the refresh's own process.
    dask_address: str | None = Field(default=None, min_length=1)
