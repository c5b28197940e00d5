"""The frame around every chart and table: its title, its basis, its SQL and its CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from dashboard import prose
from dashboard.drawing import Drawing
from dashboard.grid import grid
from dashboard.reading import Query, Row
from warehouse.spreadsheet_text import as_spreadsheet_text

_LABELS = {"labelColor": "#3E4C59", "labelFontSize": 13}
_STYLE = {
    "axis": _LABELS | {"labelFlush": False, "titleColor": "#3E4C59", "titleFontSize": 13},
    "legend": _LABELS | {"orient": "top", "title": None, "labelLimit": 360},
    "text": {"fontSize": 13, "color": "#1F2933"},
}


def csv_text(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0] if rows else ())
    writer.writerows(
        [as_spreadsheet_text(value) if isinstance(value, str) else value for value in row.values()]
        for row in rows
    )
    return text.getvalue()


@contextmanager
def panel(
    title: str, basis: str, rows: Callable[[], Sequence[Row]], sql: str = "", note: str = ""
) -> Iterator[None]:
    name = re.sub(r"\W+", "_", title.lower()).strip("_")
    with st.container(border=True, key=f"panel_{name}"):
        with st.container(horizontal=True, wrap=False):
            with st.container():
                prose.heading(title, basis)
            if sql:
                with st.popover("SQL", key=f"sql_{name}"):
                    st.code(sql, language="sql", wrap_lines=True)
            st.download_button(
                "CSV",
                # Without the byte order mark, Excel misreads accents.
                lambda: csv_text(rows()).encode("utf-8-sig"),
                f"{name}.csv",
                "text/csv",
                key=f"csv_{name}",
                on_click="ignore",
                icon=":material/download:",
            )
        yield
        if note:
            prose.small(note)


def draw(drawing: Drawing) -> None:
    drawing.config = _STYLE
    st.altair_chart(drawing, width="stretch")


def chart(
    title: str,
    basis: str,
    query: Query,
    drawn: Callable[[pd.DataFrame], Drawing],
    note: str = "",
) -> None:
    with panel(title, basis, query.rows, query.shown(), note):
        frame = query.frame()
        if frame.empty:
            prose.notice("There is nothing to draw for this selection. Change a filter above.")
        else:
            draw(drawn(frame))


def table(title: str, basis: str, query: Query, note: str = "") -> None:
    with panel(title, basis, query.rows, query.shown(), note):
        grid(query.rows(), query.values)
