"""The only code that opens the warehouse. The names in `__all__` are public; the rest is not."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from warehouse.connecting import connect, engine

__all__ = ["connect", "engine"]


def __getattr__(name: str) -> Any:
    # Importing DuckDB here would slow every command, even --help.
    if name in __all__:
        from warehouse import connecting

        return getattr(connecting, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
