"""What a table's columns leave unsaid, from its titles, its names and the settings."""

import re
from collections.abc import Callable
from typing import Any

from pipelines.readers.blocks import Block
from pipelines.readers.findings import Findings

Facts = dict[str, Any]

_FILE_NAME = "the file's name"
# The user sets these to correct a file, so they win over its text. Other settings only fill gaps.
_SETTINGS_FIRST = ("scale", "measure")
_IN_FOOTNOTES = ("scale", "kind", "compounding")
_SCALES = {
    "per_100000": r"per[ _]100[ ,._]?000(?![\d,])(?!.{0,6}(?:births|born))",
    "per_1000": r"per[ _](?:1[ ,._]?000(?![\d,])|mille|thousand)(?!.{0,6}(?:births|born))|‰"
    r"|\b1,?000 ?[*×]? ?(?=q)|[*×] ?1,?000\b|(?<= )x ?1,?000\b",
    # "2.3 percent interest" is not a unit.
    "percent": r"(?<!\d)(?<!\d[ _])(?:%|(?<![a-z])(?:per ?cent(?:age)?s?|pct)(?![a-z]))",
}


def split_scale(text: str) -> tuple[Facts, str]:
    """The unit that a text states, if any, and the rest of the text."""
    for scale, pattern in _SCALES.items():
        rest, count = re.subn(pattern, " ", text, flags=re.IGNORECASE)
        if count:
            return {"scale": scale}, rest
    return {}, text


class Context:
    """Looks a fact up from the nearest text to the farthest, and credits where it was found."""

    def __init__(
        self,
        findings: Findings,
        block: Block,
        facts_in: Callable[[str], Facts],
        published: Facts | None = None,
    ) -> None:
        self._findings = findings
        settings = findings.source.options.model_dump(exclude_none=True)
        sheet = block.grid.sheet or ""
        self._layers = [
            ("the publisher's layout", published or {}),
            ("the settings", _only(settings, _SETTINGS_FIRST)),
            *((f'the title "{title[:60]}"', facts_in(title)) for title in block.titles),
            *(("a footnote", _only(facts_in(note), _IN_FOOTNOTES)) for note in block.footnotes),
            ("the sheet's name", facts_in(sheet)),
            ("the settings", settings),
            (_FILE_NAME, facts_in(findings.stem)),
        ]

    def get(self, *names: str) -> Facts:
        """Those of the named facts that the nearest source of any of them gives."""
        for origin, facts in self._layers:
            if found := _only(facts, names):
                for name, value in found.items():
                    if origin == _FILE_NAME:
                        self._findings.take_from_name(name, value)
                    else:
                        self._findings.credit(name, origin)
                return found
        return {}


def _only(facts: Facts, names: tuple[str, ...]) -> Facts:
    return {name: facts[name] for name in names if name in facts}
