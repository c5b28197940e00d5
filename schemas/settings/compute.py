"""`[compute]`."""

from schemas.settings.section import Section


class Compute(Section):
    pass
