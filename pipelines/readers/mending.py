"""The settings that would mend a file, ready to paste."""

import datetime
import json
import re
from pathlib import PurePosixPath


def _toml(value: object) -> str:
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
