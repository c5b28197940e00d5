"""The views as one refresh left them, read in bounded memory."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa

from schemas.errors import MoneysworthError, UsageError
from schemas.settings.section import nearest
from warehouse.connecting import connect
from warehouse.sql_files import quoted_name, quoted_text
from warehouse.workspace import Workspace

# Past this DuckDB spills to disk.
_MEMORY_LIMIT = "1GB"
_ROWS_IN_BATCH = 20_000


@dataclass(frozen=True)
class ExportedColumn:
    name: str
    sql_type: str
    description: str


@dataclass(frozen=True)
class ExportedView:
    name: str
    description: str
    columns: list[ExportedColumn]

    def select(self, text_sql: Callable[[str], str] = str) -> str:
        """All rows, with `text_sql` applied to each column of text."""
        expressions = []
        for column in self.columns:
            name = quoted_name(column.name)
            is_text = column.sql_type == "varchar"
            expressions.append(f"{text_sql(name) if is_text else name} as {name}")
        return f"select {', '.join(expressions)} from main.{quoted_name(self.name)}"


@dataclass(frozen=True)
class Snapshot:
    connection: duckdb.DuckDBPyConnection
    views: list[ExportedView]

    def count(self, view: ExportedView) -> int:
        return self._number(f"select count(*) from main.{quoted_name(view.name)}")

    def copy(self, select: str, path: Path, options: str) -> int:
        """Has DuckDB write a file, and gives the number of rows."""
        return self._number(f"copy ({select}) to {quoted_text(str(path))} ({options})")

    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        with _reading():
            yield from self.connection.execute(select).to_arrow_reader(_ROWS_IN_BATCH)

    def _number(self, sql: str) -> int:
        with _reading():
            return self.connection.execute(sql).fetchall()[0][0]


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    # Arrow reports a fault in mid-stream as an OSError.
    except (duckdb.Error, OSError) as error:
        raise MoneysworthError(f"The export failed, and replaced nothing: {error}") from None


@contextmanager
def open_snapshot(workspace: Workspace, view_names: Sequence[str]) -> Iterator[Snapshot]:
    """The named views, or all. A refresh swaps the file, so an open one never changes."""
    with tempfile.TemporaryDirectory() as spill, connect(workspace.root) as connection:
        connection.execute(
            f"""set memory_limit = '{_MEMORY_LIMIT}'; set temp_directory = {quoted_text(spill)};
            set enable_progress_bar = false"""
        )
        with _reading():
            views = _published_views(connection)
        wanted = dict.fromkeys(name.strip().lower() for name in view_names)
        for name in wanted:
            if name not in views:
                raise UsageError(
                    f'There is no view "{name}" to export. {nearest(name, list(views))}'
                )
        yield Snapshot(connection, [views[name] for name in wanted or views])


def _published_views(connection: duckdb.DuckDBPyConnection) -> dict[str, ExportedView]:
    """As the file itself describes them, since another version may have written it."""
    views: dict[str, ExportedView] = {}
    for name, description, column, sql_type, meaning in connection.execute(
        "select view_name, view_description, column_name, lower(data_type), description "
        "from main.data_dictionary"
    ).fetchall():
        view = views.setdefault(name, ExportedView(name, description, []))
        view.columns.append(ExportedColumn(column, sql_type, meaning))
    return views
