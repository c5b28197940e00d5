"""Lets one definition of each flow and task run under Prefect, or plainly in the process.

Prefect takes seconds to import and far longer to start a throwaway server, so it is only
imported once a flow runs under it.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from pipelines import terminal

Params = ParamSpec("Params")
Result = TypeVar("Result")

_under_prefect = ContextVar("under_prefect", default=False)


def under_prefect() -> bool:
    return _under_prefect.get()


def _display_name(function: Callable[..., Any]) -> str:
    return function.__name__.replace("_", "-")


@cache
def prefect_task(function: Callable[..., Any]) -> Any:
    import prefect
    from prefect.cache_policies import NO_CACHE

    return prefect.task(
        function, name=_display_name(function), cache_policy=NO_CACHE, persist_result=False
    )


def task(function: Callable[Params, Result]) -> Callable[Params, Result]:
    """Marks a step that is a Prefect task whenever its flow runs under Prefect."""

    @wraps(function)
    def call(*args: Params.args, **kwargs: Params.kwargs) -> Result:
        if not under_prefect():
            return function(*args, **kwargs)
        from prefect.utilities.annotations import quote

        # Unquoted, Prefect would search every argument, element by element, for futures.
        quoted = {name: quote(value) for name, value in kwargs.items()}
        return prefect_task(function)(*map(quote, args), **quoted)

    return call


def as_prefect_flow(function: Callable[Params, Result]) -> Any:
    """The Prefect flow that runs this function, with its steps as tasks."""
    import prefect

    @wraps(function)
    def run(*args: Params.args, **kwargs: Params.kwargs) -> Result:
        token = _under_prefect.set(True)
        try:
            return function(*args, **kwargs)
        finally:
            _under_prefect.reset(token)

    return prefect.flow(run, name=f"moneysworth-{_display_name(function)}", persist_result=False)


def progress(text: str) -> None:
    if under_prefect():
        from prefect import get_run_logger

        get_run_logger().info("%s", terminal.plain(text))
    else:
        terminal.tell(text, "dim")
