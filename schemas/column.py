"""How a column and a view are declared. Validation, comments and the docs all derive from these."""

from dataclasses import dataclass, replace
from typing import Literal

SqlType = Literal["varchar", "double", "integer", "bigint", "boolean", "date", "timestamp"]


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: SqlType
    description: str
    nullable: bool = False
    # Inclusive bounds, or with `above` an exclusive lower one.
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    words: tuple[str, ...] = ()

    def or_null(self) -> "Column":
        return replace(self, nullable=True)


@dataclass(frozen=True)
class View:
    name: str
    # Completes "One row is ...".
    row: str
    # The columns that tell one row from another.
    grain: tuple[str, ...]
    columns: tuple[Column, ...]

    @property
    def comment(self) -> str:
        return f"One row is {self.row}"
