"""Runs the queries in sql/audits, each of which must return no row."""

from schemas.errors import MoneysworthError
from warehouse.sql_files import sql_in
from warehouse.store import Store


def audit(store: Store) -> None:
    failures = []
    for name, sql in sql_in("audits").items():
        if found := store.rows(f"select * from (\n{sql}\n) limit 3"):
            examples = "; ".join(str(row._asdict()) for row in found)
            failures.append(f'Audit "{name.replace("_", " ")}" failed: {examples}')
    if failures:
        raise MoneysworthError(
            "\n".join(failures) + "\nNothing was published. If warehouse.duckdb was edited by "
            "another program, `moneysworth rebuild` recreates it from the archive."
        )
