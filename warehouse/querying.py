"""Runs an analyst's SQL, read-only."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import UsageError
from warehouse.connecting import connect

Rows = Iterator[tuple[Any, ...]]


def _only_reads(connection: duckdb.DuckDBPyConnection, sql: str) -> bool:
    # A read-only connection still allows COPY ... TO, which could overwrite any file.
    statements = connection.extract_statements(sql)
    if len(statements) != 1:
        return False
    if statements[0].type == duckdb.StatementType.EXPLAIN:
        explained = sql.strip()[len("explain") :].strip()
        is_analyze = explained.lower().startswith("analyze")
        return _only_reads(connection, explained[len("analyze") :] if is_analyze else explained)
    return statements[0].type == duckdb.StatementType.SELECT


@contextmanager
def run_query(workspace: Path, sql: str) -> Iterator[tuple[list[str], Rows]]:
    """The names of the result's columns, and its rows as they come."""

    def rows() -> Rows:
        while batch := connection.fetchmany(10_000):
            yield from batch

    with connect(workspace) as connection:
        try:
            if not _only_reads(connection, sql):
                raise UsageError("`query` is read-only and takes one statement, such as a select.")
            connection.execute(sql)
            yield [column[0] for column in connection.description], rows()
        except duckdb.Error as error:
            raise UsageError(
                f"{error}\n`select * from data_dictionary` lists the views and their columns."
            ) from None
