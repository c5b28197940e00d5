"""The settings that would mend a file, ready to paste."""

import datetime
import json
import re
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import NamedTuple


class Remarked(NamedTuple):
    """A value with a comment on its line."""

    value: object
    remark: str


def example(value: object, allowed: str | Iterable[str]) -> Remarked:
    """A value that nothing in the file supports, marked so that it is not pasted unread."""
    choice = allowed if isinstance(allowed, str) else f"one of {', '.join(allowed)}"
    return Remarked(value, f"EXAMPLE: {choice}")


def _toml(value: object) -> str:
    if isinstance(value, Remarked):
        return f"{_toml(value.value)}  # {value.remark}"
    if isinstance(value, dict):
        pairs = (f"{_toml(key)} = {_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False)


def add_setting(file_name: str, **settings: object) -> str:
    """The end of a sentence: "add this to moneysworth.toml:" and a `[[files]]` entry."""
    pattern = re.sub(r"[\[*?]", r"[\g<0>]", PurePosixPath(file_name).name)
    lines = [f"{key} = {_toml(value)}" for key, value in {"match": pattern, **settings}.items()]
    return "\n".join(["add this to moneysworth.toml:", "[[files]]", *lines])
