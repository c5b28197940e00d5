"""What the filters have settled on, as SQL conditions and in words."""

from dataclasses import dataclass
from typing import Any

from dashboard import wording
from dashboard.reading import Query, Row

# The columns that each filter sets.
COLUMNS = {
    "market": ("market",),
    "date": ("quote_date",),
    "product": ("product", "timing"),
    "buyer": ("sex", "second_sex"),
    "age": ("age", "second_age"),
    "premium": ("premium",),
    "mortality": ("mortality_basis", "mortality_role"),
    "discount": ("discount_basis",),
    "tax": ("tax_basis",),
}
DAY = ("market", "date")
TERMS = ("product", "buyer", "age", "premium")
CELL = (*DAY, *TERMS)
RATES = ("discount", "tax")
BASIS = ("mortality", *RATES)

# What an example must select in order to set every filter of a cell.
CELL_COLUMNS = ", ".join(column for name in CELL for column in COLUMNS[name])


@dataclass(frozen=True)
class Selection:
    """One cell and one basis. The basis's values are None if the cell is not valued."""

    values: Row

    def __getitem__(self, column: str) -> Any:
        return self.values[column]

    @property
    def is_valued(self) -> bool:
        return self["discount_basis"] is not None

    def where(self, *filters: str) -> str:
        """The conditions that hold these filters, or single columns, at their values."""
        columns = [column for name in filters for column in COLUMNS.get(name, (name,))]
        return "  and ".join(
            f"{column} is null" if self[column] is None else f"{column} = ${column}"
            for column in columns
        )

    def same_age_gap(self) -> str:
        """A further condition, which keeps a couple as many years apart while their ages vary."""
        if self["second_age"] is None:
            return ""
        return "  and abs((second_age - age) - ($second_age - $age)) < 0.001"

    def plus(self, values: Row) -> "Selection":
        return Selection(self.values | values)

    def query(self, sql: str) -> Query:
        return Query(sql, self.values)

    def words(self, *filters: str) -> str:
        """The basis of a chart that holds these filters fixed."""
        phrases = {
            "market": lambda: f"Market {self['market']}",
            "date": lambda: wording.day(self["quote_date"]),
            "product": lambda: self["product"],
            "buyer": lambda: wording.people(self["sex"], self["second_sex"]),
            "age": lambda: f"Age {wording.ages(self['age'], self['second_age'])}",
            "premium": lambda: f"Premium {wording.amount(self['premium'])}",
            "mortality": lambda: f"Mortality {self['mortality_basis']}",
            "discount": lambda: f"Interest rates {self['discount_basis']}",
            "tax": lambda: wording.tax(self["tax_basis"]),
        }
        return " · ".join(phrases[name]() for name in filters)
