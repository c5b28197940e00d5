"""`[profiles.*]`: the buyers whose insurance value the refresh works out."""

from schemas.settings.section import Section


class Profile(Section):
    risk_aversion: float
