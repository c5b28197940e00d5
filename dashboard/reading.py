"""Reads the public views, and remembers each answer until a refresh replaces the warehouse."""

import datetime
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from textwrap import dedent
from typing import Any

import pandas as pd
import pyarrow as pa
import streamlit as st

import warehouse
from warehouse.sql_files import quoted_text
from warehouse.workspace import Workspace

Row = dict[str, Any]
Edition = tuple[int, int, int] | None

_PARAMETER = re.compile(r"\$(\w+)")


class Unreadable(Exception):
    """The warehouse could not answer. The message says why."""


def workspace() -> Workspace:
    return Workspace(Path(sys.argv[1]))


def edition() -> Edition:
    """Changes whenever a refresh publishes, and is None before the first."""
    try:
        found = workspace().warehouse_file.stat()
    except FileNotFoundError:
        return None
    return found.st_ino, found.st_mtime_ns, found.st_size


def _literal(value: Any) -> str:
    if value is None:
        return "null"
    if isinstance(value, datetime.date):
        return f"date '{value}'"
    return quoted_text(value) if isinstance(value, str) else repr(value).removesuffix(".0")


class _Reader(ExitStack):
    """Connects when an answer is first missing, and stays on the edition that it began with."""

    def __init__(self) -> None:
        super().__init__()
        self.published = edition()

    @cached_property
    def connection(self) -> Any:
        return self.enter_context(warehouse.connect(workspace().root))


_reader: ContextVar[_Reader | None] = ContextVar("reader", default=None)


@contextmanager
def one_edition() -> Iterator[_Reader]:
    """Queries within share a connection, so a page is quick and never mixes two refreshes.

    None stays open for longer: on Windows it would stop a refresh from publishing.
    """
    if shared := _reader.get():
        yield shared
        return
    with _Reader() as reader:
        reader.callback(_reader.reset, _reader.set(reader))
        yield reader


@st.cache_data(max_entries=500, show_spinner=False)
def _answer(sql: str, parameters: Row, published: Edition, _source: _Reader) -> pa.Table:
    """Streamlit leaves an argument that starts with an underscore out of the cache's key."""
    try:
        return _source.connection.execute(sql, parameters).to_arrow_table()
    except Exception as error:
        raise Unreadable(str(error)) from error


@dataclass(frozen=True)
class Query:
    """SQL with $name parameters. Values that it does not name are ignored."""

    sql: str
    values: Mapping[str, Any] = field(default_factory=dict)

    def _table(self) -> pa.Table:
        parameters = {name: self.values[name] for name in _PARAMETER.findall(self.sql)}
        with one_edition() as reader:
            return _answer(self.sql, parameters, reader.published, reader)

    def frame(self) -> pd.DataFrame:
        return self._table().to_pandas(date_as_object=False)

    def rows(self) -> list[Row]:
        return self._table().to_pylist()

    def first(self) -> Row:
        """The first row, which is empty if there is none."""
        return next(iter(self.rows()), {})

    def shown(self) -> str:
        """The same SQL with its values written in, for the user to run."""
        # Conditions are joined on one line; a clause a line reads better.
        laid_out = dedent(self.sql).strip().replace("  and ", "\n    and ")
        return _PARAMETER.sub(lambda found: _literal(self.values[found[1]]), laid_out)
