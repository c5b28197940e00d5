"""A table under plain headings. Unlike Streamlit's own, it wraps long messages."""

import datetime
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from dashboard import prose, wording
from dashboard.labels import label_of
from dashboard.reading import Row

LINKED_BASES = ("mortality_basis", "discount_basis", "tax_basis")
_MOST_ROWS = 300
_LONG_TEXT = 40


def _text(column: str, value: Any) -> str:
    label = label_of(column)
    if isinstance(value, datetime.datetime):
        return wording.moment(value)
    if isinstance(value, datetime.date):
        return wording.day(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float) and label.decimals is not None and column != "age":
        return format(value, f"z{label.format()}").replace("-", "−")
    if isinstance(value, float):
        return f"{value:,.10g}"
    return "" if value is None else str(value)


def _cell(column: str, value: Any, bases: Mapping[str, str]) -> str:
    if column == "quote_id":
        address = escape("explain?" + urlencode({"quote": value, **bases}))
        return f'<td><a href="{address}" target="_blank">Explain</a></td>'
    text = _text(column, value)
    style = "mw-long" if len(text) > _LONG_TEXT else "mw-number" if _is_number(value) else ""
    return f'<td class="{style}">{escape(text)}</td>'


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def grid(rows: Sequence[Row], selected: Mapping[str, Any] | None = None) -> None:
    """Each quote_id becomes a link to its explanation, on the selected bases."""
    shown = rows[:_MOST_ROWS]
    if not shown:
        prose.notice("There are no rows for this selection.")
        return
    bases = {name: value for name, value in (selected or {}).items() if name in LINKED_BASES}
    columns = [name for name in shown[0] if any(row[name] is not None for row in shown)]
    head = "".join(
        f'<th class="{"mw-number" if any(_is_number(row[name]) for row in shown) else ""}">'
        f"{escape(label_of(name).text)}</th>"
        for name in columns
    )
    body = "".join(
        f"<tr>{''.join(_cell(name, row[name], bases) for name in columns)}</tr>" for row in shown
    )
    st.html(
        f'<div class="mw-grid"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )
    if len(rows) > len(shown):
        prose.small(f"The first {len(shown):,} rows of {len(rows):,}. The CSV has them all.")
