"""`[serve]`."""

from schemas.settings.section import Section


class Serve(Section):
    pass
