"""What each column of a table is, and which labels go with which amounts."""

from bisect import bisect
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
        if len(self.amounts) == 1:
            return self.labels
        return [column for column in self.labels if column in self._copies_for(amount, column)]

    def _copies_for(self, amount: AmountColumn, column: LabelColumn) -> list[LabelColumn]:
        """Where a column is repeated between the amounts, those of its copies that go with one."""
        copies = [other for other in self.labels if _are_copies(column, other)]
        places = sorted(one.index for one in self.amounts)
        runs: dict[int, list[LabelColumn]] = {}
        for copy in copies:
            runs.setdefault(bisect(places, copy.index), []).append(copy)
        own = places.index(amount.index)
        # "Level, Provider, RPI, Provider" names each provider after its amount.
        if len(runs) > 1 and 0 not in runs and len(places) in runs:
            return runs[min(run for run in runs if run > own)]
        return runs[max((run for run in runs if run <= own), default=min(runs))]


def _are_copies(column: LabelColumn, other: LabelColumn) -> bool:
    if column.is_tick or other.is_tick:
        return column is other
    return other.name == column.name and other.header.split()[-1:] == column.header.split()[-1:]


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
