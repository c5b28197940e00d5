"""`[export]`."""

from schemas.settings.section import Section


class Export(Section):
    pass
