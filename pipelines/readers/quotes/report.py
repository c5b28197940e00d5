"""Putting assembled quotes into a reading, or refusing the file with the settings that mend it."""

import datetime
from collections.abc import Callable, Sequence

import pyarrow as pa

from pipelines.readers.mending import add_setting
from pipelines.readers.quotes.assembly import Assembled
from pipelines.readers.quotes.context import FILE_NAME
from pipelines.readers.quotes.label import shown
from pipelines.readers.quotes.layout import Layout, ambiguous_date
from pipelines.readers.reading import QUOTE_BATCH, Place, QuoteReading, Rejection, Source
from schemas.errors import FileRefused

RowTexts = Callable[[Sequence[Place]], list[str]]

_EXAMPLES = {
    "quote_date": datetime.date(2025, 1, 31),
    "market": "us",
    "insurer": "Market survey",
    "sex": "unisex",
    "age": 65,
    "premium": 100_000,
    "frequency": "monthly",
    "timing": "arrears",
    "indexation": "level",
    "escalation_rate": 0.03,
    "guarantee_years": 10,
    "deferral_years": 5,
    "term_years": 10,
    "refund": "cash",
    "health": "standard",
    "survivor_share": 0.5,
    "unit": "annual_income",
}
_MOST_ORIGINS = 4


def make_reading(
    source: Source, layouts: list[Layout], result: Assembled, row_texts: RowTexts
) -> QuoteReading:
    order = {layout.sheet: position for position, layout in enumerate(layouts)}
    set_aside = sorted(
        dict.fromkeys(result.set_aside),
        key=lambda item: (order.get(item[0].sheet, -1), item[0].row, item[0].column or 0),
    )
    texts = row_texts([place for place, _ in set_aside]) if set_aside else []
    return QuoteReading(
        layout=_describe(layouts),
        rows=pa.concat_tables(result.tables or [QUOTE_BATCH.empty_table()]).combine_chunks(),
        rejections=[
            Rejection(place, text, reason)
            for (place, reason), text in zip(set_aside, texts, strict=True)
        ],
        notes=list(dict.fromkeys([*result.notes, *_notes(layouts)])),
        origins=_origins(result),
        from_name=_from_name(layouts, result),
        row_texts=row_texts,
    )


def refuse_if_unusable(source: Source, result: Assembled) -> None:
    """A file with no usable quote is refused, unless its rows have their own faults to show."""
    if any(table.num_rows for table in result.tables):
        return
    name = source.name
    if "date_order" in (doubt := result.lacking.get("quote_date") or ""):
        raise ambiguous_date(source, doubt)
    if result.lacking:
        causes = [doubt for doubt in result.lacking.values() if doubt]
        if missing := [fact for fact, doubt in result.lacking.items() if not doubt]:
            causes.append(f"neither the file nor the settings give {', '.join(missing)}")
        settings = {fact: _EXAMPLES[fact] for fact in result.lacking if fact in _EXAMPLES}
        fix = "Reword it in the file."
        if settings:
            fix = "Put it in the file or, with the true values in place of these examples, "
            fix += add_setting(name, **settings)
        raise FileRefused(f"{name}: {'; '.join(causes)}. {fix}")
    if not result.set_aside:
        raise no_quotes(source)


def no_quotes(source: Source) -> FileRefused:
    return FileRefused(
        f"{source.name}: no quotes were found. A table needs a header, such as Insurer, Age and "
        "Payment, above rows of figures; headers in [[files]] can say what other headers mean. "
        f"If the file holds no quotes, {add_setting(source.name, ignore=True)}"
    )


def _describe(layouts: list[Layout]) -> str:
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
    origins = {}
    for name in (*QUOTE_BATCH.names, "unit", "per"):
        if found := list(dict.fromkeys(result.origins.get(name, ()))):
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
