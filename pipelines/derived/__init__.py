"""Figures that views need but SQL cannot work out. Each module has a `derive(context)`."""

import pkgutil
from importlib import import_module

from pipelines.valuing.context import Context


def derive_all(context: Context) -> None:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}").derive(context)
