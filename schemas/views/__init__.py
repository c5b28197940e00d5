"""What each public view holds. Every module here lists its views in `VIEWS`."""

import pkgutil
from functools import cache
from importlib import import_module

from schemas.column import View


@cache
def all_views() -> dict[str, View]:
    modules = (
        import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)
    )
    views = [view for module in modules for view in module.VIEWS]
    return {view.name: view for view in sorted(views, key=lambda view: view.name)}
