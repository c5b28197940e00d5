"""What each column of a table is, and which labels go with which amounts."""

from dataclasses import dataclass, field, replace

from pipelines.readers.quotes.headers import ColumnName
from pipelines.readers.quotes.label import UNIT_FACTS, Label


@dataclass
class LabelColumn:
    index: int
    header: str
    name: ColumnName
    # What the header adds to every filled cell, such as the sex in "Male age".
    extra: Label = field(default_factory=Label)
    # The cells only say yes or no to `extra`.
    is_tick: bool = False
    # A cell such as "Average" marks a row that sums up the others.
    has_summaries: bool = False


@dataclass
class AmountColumn:
    index: int
    header: str
    label: Label
    labels: list[LabelColumn] = field(default_factory=list)
    # Columns that give the same quotes in another unit.
    twins: list["AmountColumn"] = field(default_factory=list)


@dataclass
class Plan:
    labels: list[LabelColumn] = field(default_factory=list)
    amounts: list[AmountColumn] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    # Columns from here on have no header.
    width: int = 0
    is_tidy: bool = False

    @property
    def names(self) -> set[str]:
        return {column.name.name for column in self.labels}

    def link(self) -> None:
        """Gives each amount its labels, and pairs columns that differ only in their unit."""
        self.labels.sort(key=lambda column: column.index)
        amounts: list[AmountColumn] = []
        for amount in sorted(self.amounts, key=_unit_rank):
            amount = replace(amount, labels=self._labels_for(amount))
            first = next((other for other in amounts if _are_twins(other, amount)), None)
            (first.twins if first else amounts).append(amount)
        self.amounts = sorted(amounts, key=lambda amount: amount.index)

    def _labels_for(self, amount: AmountColumn) -> list[LabelColumn]:
        """Where tables stand side by side, an amount takes the copy of a column to its left."""
        if len(self.amounts) == 1:
            return self.labels

        def is_replaced_by(column: LabelColumn, other: LabelColumn) -> bool:
            if other.name != column.name or other.is_tick or other.index > amount.index:
                return False
            low, high = sorted((column.index, other.index))
            is_apart = any(low < between.index < high for between in self.amounts)
            is_copy = other.header.split()[-1:] == column.header.split()[-1:]
            return is_apart and is_copy and not other.index < column.index < amount.index

        return [
            column
            for column in self.labels
            if not any(
                is_replaced_by(column, other) for other in self.labels if other is not column
            )
        ]


def _unit_rank(amount: AmountColumn) -> int:
    """The least rounded unit comes first."""
    facts = amount.label.facts
    if "is_rate" in facts or facts.get("unit") == "payout_rate" or facts.get("per") == 1000:
        return 2
    return 1 if facts.get("unit") == "annual_income" else 0


def _are_twins(first: AmountColumn, second: AmountColumn) -> bool:
    if first.labels != second.labels or first.label.problem or second.label.problem:
        return False
    if first.label.only(UNIT_FACTS).facts == second.label.only(UNIT_FACTS).facts:
        return False
    ignored = set(UNIT_FACTS) if "frequency" in second.label.stated else {*UNIT_FACTS, "frequency"}
    if first.label.facts.get("premium") != second.label.facts.get("premium") and all(
        "premium" in one.label.facts for one in (first, second)
    ):
        return False
    return first.label.without(ignored).stated == second.label.without(ignored).stated
