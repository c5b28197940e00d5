"""Putting assembled quotes into a reading, with where each value came from."""

from collections.abc import Callable, Sequence

import pyarrow as pa

from pipelines.readers.quotes.assembly import Assembled
from pipelines.readers.quotes.context import FILE_NAME
from pipelines.readers.quotes.label import shown
from pipelines.readers.quotes.layout import Layout
from pipelines.readers.reading import QUOTE_BATCH, Place, QuoteReading, Reading, Rejection

RowTexts = Callable[[Sequence[Place]], list[str]]

_MOST_ORIGINS = 4


def make_reading(layouts: list[Layout], result: Assembled, row_texts: RowTexts) -> QuoteReading:
    order = {layout.sheet: position for position, layout in enumerate(layouts)}
    set_aside = sorted(
        dict.fromkeys(result.set_aside),
        key=lambda item: (order.get(item[0].sheet, -1), item[0].row, item[0].column or 0),
    )
    texts = row_texts([place for place, _ in set_aside]) if set_aside else []
    found = describe(layouts, result)
    found.rejections = [
        Rejection(place, text, reason)
        for (place, reason), text in zip(set_aside, texts, strict=True)
    ]
    rows = pa.concat_tables(result.tables or [QUOTE_BATCH.empty_table()]).combine_chunks()
    return QuoteReading(**vars(found), rows=rows, row_texts=row_texts)


def describe(layouts: list[Layout], result: Assembled) -> Reading:
    return Reading(
        layout=_kinds(layouts),
        notes=list(dict.fromkeys([*result.notes, *_notes(layouts)])),
        origins=_origins(result),
        from_name=_from_name(layouts, result),
    )


def _kinds(layouts: list[Layout]) -> str:
    kinds = "; ".join(dict.fromkeys(layout.describe() for layout in layouts))
    if len(layouts) == 1:
        return kinds
    sheets = len({layout.sheet for layout in layouts})
    return f"{len(layouts)} tables{f' in {sheets} sheets' if sheets > 1 else ''}: {kinds}"


def _notes(layouts: list[Layout]) -> list[str]:
    ignored = dict.fromkeys(header for layout in layouts for header in layout.plan.ignored)
    summaries = sorted({text for layout in layouts for text in layout.summaries})
    kept = dict.fromkeys(
        outer.label.note for layout in layouts for outer in layout.outers if outer.label.note
    )
    return [
        f"{what}: {', '.join(map(_quoted, texts))}."
        for what, texts in (
            ("Columns that were not used", ignored),
            ("Rows that sum up others and were not used", summaries),
            ("Text kept as a note", kept),
        )
        if texts
    ]


def _quoted(text: str) -> str:
    return f'"{text}"'


def _origins(result: Assembled) -> dict[str, str]:
    origins, known = {}, result.origins or result.given_origins
    for name in (*QUOTE_BATCH.names, "unit", "per"):
        if found := list(dict.fromkeys(known.get(name, ()))):
            more = f" and {len(found) - _MOST_ORIGINS} more" if len(found) > _MOST_ORIGINS else ""
            origins[name] = ", ".join(found[:_MOST_ORIGINS]) + more
        elif name not in ("note", "per") and not name.startswith("source_"):
            origins[name] = "default"
    return origins


def _from_name(layouts: list[Layout], result: Assembled) -> dict[str, str]:
    labels = [one.label for layout in layouts for one in layout.outers if one.origin == FILE_NAME]
    return {
        name: shown(value)
        for label in reversed(labels)
        for name, value in label.facts.items()
        if FILE_NAME in result.origins.get(name, ())
    }
