"""Deciding what each column of a table is: a label, an amount, or neither."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

from pipelines.readers.formats import Cell, cell_text
from pipelines.readers.mending import add_setting
from pipelines.readers.numbers import is_blank
from pipelines.readers.quotes import headers
from pipelines.readers.quotes.blocks import Block
from pipelines.readers.quotes.cells import (
    NO,
    YES,
    Notation,
    fits,
    is_number,
    read_cell,
    split_markers,
)
from pipelines.readers.quotes.headers import AMOUNT_COLUMNS, TIDY_COLUMNS, ColumnName
from pipelines.readers.quotes.heading import Heading
from pipelines.readers.quotes.insurers import is_insurer, may_be_insurer
from pipelines.readers.quotes.label import UNIT_FACTS, Label
from pipelines.readers.quotes.wording import Wording
from pipelines.readers.reading import Source
from pipelines.readers.words import header_key
from schemas.errors import FileRefused

_PRODUCT = ColumnName("product")
_INSURER = ColumnName("insurer")


@dataclass
class LabelColumn:
    index: int
    header: str
    name: ColumnName
    # What the header adds to every filled cell, such as the sex in "Male age".
    extra: Label = field(default_factory=Label)
    # The cells only say yes or no to `extra`.
    is_tick: bool = False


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


class Planner:
    """Goes by the headers, and by the first cells of `block` where a header is not enough."""

    def __init__(
        self,
        source: Source,
        wording: Wording,
        headings: list[Heading],
        block: Block,
        has_insurer: bool,
    ) -> None:
        self.source, self.wording, self.headings = source, wording, headings
        self.has_insurer = has_insurer
        self.values = cache(lambda index: _plain_values(block.columns[index].sample()))
        self.plan = Plan()
        self.corner = Label()

    def make(self) -> Plan:
        plan = self.plan
        headed = [heading.index for heading in self.headings if heading.texts]
        plan.width = headed[-1] + 1 if headed else len(self.headings)
        used = [
            heading
            for heading in self.headings[: plan.width]
            if (heading.texts or self.values(heading.index)) and not self._is_ignored(heading)
        ]
        keys = {header_key(heading.last) for heading in used}
        plan.is_tidy = bool(
            keys & {"payment", "annual_income"} and keys & {"quote_date", "frequency", "market"}
        )
        across = {} if plan.is_tidy else self._across(used)
        for heading in used:
            if heading.name:
                self._add_named(heading, heading.name)
        unnamed = [heading for heading in used if not heading.name]
        candidates = [heading for heading in unnamed if not self._took_as_label(heading, used)]
        self._add_amounts(candidates, across)
        plan.labels.sort(key=lambda column: column.index)
        self._link()
        return plan

    def _is_ignored(self, heading: Heading) -> bool:
        text = heading.last
        is_extra = not heading.name and (headers.is_extra(text) or headers.is_summary(text))
        if text.casefold() == "ignore" or (is_extra and self.wording.label(text).problem):
            self.plan.ignored.append(heading.typed)
            return True
        return False

    def _across(self, used: list[Heading]) -> dict[int, ColumnName]:
        """By header row, the column that a corner cell says the row's other cells are values of."""
        across = {}
        for corner in [heading for heading in used if heading.name]:
            for level, text in corner.texts.items():
                name = corner.across or headers.column_name(text)
                cells = [one.texts[level] for one in used if not one.name and level in one.texts]
                if not name or not cells or name.name in ("product", "market"):
                    continue
                if not all(fits(self.wording, name, cell) for cell in cells):
                    continue
                if corner.across or text != corner.last:
                    across[level] = name
                elif not any(fits(self.wording, name, cell) for cell in self.values(corner.index)):
                    across[level] = name
                    corner.name, corner.texts = None, {}
        return across

    def _add_named(self, heading: Heading, name: ColumnName) -> None:
        extra = heading.noted
        if sex := heading.sex_of_age:
            is_second = any(column.extra.stated.get("sex") for column in self.plan.labels)
            name = ColumnName("second_age") if is_second else name
            extra = Label({"second_sex" if is_second else "sex": sex}).over(extra)
        self.plan.labels.append(LabelColumn(heading.index, heading.typed, name, extra))

    def _took_as_label(self, heading: Heading, used: list[Heading]) -> bool:
        """Takes a column whose header names nothing as a label if its cells are labels."""
        if header_key(heading.last) in AMOUNT_COLUMNS and self.plan.is_tidy:
            return False
        values, own = self.values(heading.index), self.wording.label(heading.last)
        keys = {header_key(cell) for cell in values}
        is_flag = keys <= YES | NO and not keys <= {"0"} and set(own.facts) - UNIT_FACTS
        if is_flag and own.problem is None and heading.last.casefold() != "single":
            column = LabelColumn(heading.index, heading.typed, _PRODUCT, own, is_tick=True)
            self.plan.labels.append(column)
            return True
        self._refuse_if_like(heading, headers.misspelt_column)
        texts = [cell_text(cell) for cell in values if not is_number(cell)]
        is_first = heading is used[0] and len(used) > 1 and not self.plan.is_tidy
        if 2 * len(texts) <= len(values):
            is_axis = any(
                all(fits(self.wording, ColumnName(name), cell) for cell in values)
                for name in self._axes(heading)
            )
            if not (is_first and values and is_axis):
                return False
            name = ColumnName(
                "age" if fits(self.wording, ColumnName("age"), values[0]) else "premium"
            )
        elif self._are_insurers(texts, may_guess=is_first):
            name = _INSURER
        elif (is_first and not self.plan.labels) or self._are_labels(texts):
            name = _PRODUCT
        else:
            return False
        if is_first and own.problem is None:
            self.corner = own.over(heading.noted)
        self.plan.labels.append(LabelColumn(heading.index, heading.typed, name))
        return True

    def _axes(self, heading: Heading) -> list[str]:
        named = {column.name.name for column in self.plan.labels}
        axes = ["age"] if heading.texts else ["age", "premium"]
        return [name for name in axes if name not in named]

    def _are_labels(self, texts: list[str]) -> bool:
        labels = [self.wording.label(text) for text in texts if len(text) > 1]
        is_terms = [label.is_understood and "quote_date" not in label.stated for label in labels]
        has_date = any(column.name.name == "quote_date" for column in self.plan.labels)
        is_dates = not has_date and all(label.is_understood for label in labels)
        return any(is_terms) or (is_dates and bool(labels) and not self.plan.is_tidy)

    def _are_insurers(self, texts: list[str], may_guess: bool) -> bool:
        """Unknown names are taken for insurers only if nothing else says who the insurer is."""
        if any(column.name.name == "insurer" for column in self.plan.labels):
            return False
        labels = {text: self.wording.label(text) for text in texts}
        unknown = [text for text, label in labels.items() if label.problem]
        if any("insurer" in label.stated for label in labels.values()):
            return True
        if not unknown or len(unknown) < len(labels):
            return any(map(is_insurer, unknown))
        names = [str(self.wording.insurer(text).stated["insurer"]) for text in unknown]
        if any(map(is_insurer, names)) or all(map(may_be_insurer, names)):
            return True
        terms = {fact for name in names for fact in self.wording.label(name).stated}
        is_words = all(any(map(str.isalpha, name)) for name in names)
        return may_guess and is_words and not self.has_insurer and terms <= {"term_years"}

    def _add_amounts(self, candidates: list[Heading], across: dict[int, ColumnName]) -> None:
        plan = self.plan
        if plan.is_tidy:
            amounts = [one for one in candidates if header_key(one.last) in AMOUNT_COLUMNS]
        else:
            amounts = [one for one in candidates if self._may_hold_amounts(one)]
        for level in {level for heading in amounts for level in heading.texts} - set(across):
            texts = [heading.texts[level] for heading in amounts if level in heading.texts]
            is_named = any(map(headers.column_name, texts))
            if not is_named and self._are_insurers(texts, may_guess=True):
                across[level] = _INSURER
        labels = {heading.index: self._header_label(heading, across) for heading in amounts}
        understood = [one for one in amounts if labels[one.index].problem is None and one.texts]
        is_long = bool(understood) and all(
            set(self.wording.label(one.last).stated) <= UNIT_FACTS | {"frequency", "premium"}
            and not is_number(one.last)
            and not across
            for one in understood
        )
        for heading in candidates:
            if heading in (understood if is_long else amounts):
                label = labels[heading.index]
                plan.amounts.append(AmountColumn(heading.index, heading.typed, label))
            elif self.values(heading.index):
                self._refuse_if_like(heading, headers.related_column)
                plan.ignored.append(heading.typed or f"column {heading.index + 1}")

    def _may_hold_amounts(self, heading: Heading) -> bool:
        values = self.values(heading.index)
        is_understood = bool(heading.texts) and self.wording.label(heading.last).problem is None
        return is_understood or any(map(is_number, values))

    def _header_label(self, heading: Heading, across: dict[int, ColumnName]) -> Label:
        if not heading.texts and any(other.texts for other in self.headings):
            return Label(problem="the column has no header. Give it one")
        label, named = self.corner, None
        notation = Notation(self.source.options.decimal or ".", self.wording.options.date_order)
        for level, text in heading.texts.items():
            if text != heading.last and (name := headers.column_name(text)):
                named = name
                continue
            name = named or across.get(level, _PRODUCT)
            if name == _INSURER and not named and not fits(self.wording, name, text):
                name = _PRODUCT
            read = read_cell(self.wording, name._replace(may_be_percent=True), text, notation)
            if read.problem and self.wording.label(text).is_understood:
                read = self.wording.label(text)
            label, named = read.over(label), None
        if self.plan.is_tidy and header_key(heading.last) == "payment":
            label = Label({"unit": "payment"})
        return label.over(heading.noted)

    def _refuse_if_like(
        self, heading: Heading, like: Callable[[str, list[str]], str | None]
    ) -> None:
        if not heading.texts or self.wording.label(heading.last).is_understood:
            return
        present = {header_key(other.last) for other in self.headings}
        present |= {other.name.name for other in self.headings if other.name}
        absent = [name for name in TIDY_COLUMNS if name not in present]
        if (meant := like(heading.last, absent)) and self.wording.label(heading.last).problem:
            name = self.source.name
            raise FileRefused(
                f'{name}: the column "{heading.typed}" is not understood. Did you mean "{meant}"? '
                f'Rename it, or, with "ignore" in place of "{meant}" if it is not needed, '
                f"{add_setting(name, headers={heading.typed: meant})}"
            )

    def _link(self) -> None:
        """Gives each amount its labels, and pairs columns that differ only in their unit."""
        amounts: list[AmountColumn] = []
        for amount in sorted(self.plan.amounts, key=_unit_rank):
            amount = replace(amount, labels=_labels_for(amount, self.plan))
            first = next((other for other in amounts if _are_twins(other, amount)), None)
            (first.twins if first else amounts).append(amount)
        self.plan.amounts = sorted(amounts, key=lambda amount: amount.index)


def _plain_values(cells: list[Cell]) -> list[Cell]:
    return [
        split_markers(cell, {})[0] if isinstance(cell, str) else cell
        for cell in cells
        if not is_blank(cell)
    ]


def _labels_for(amount: AmountColumn, plan: Plan) -> list[LabelColumn]:
    """Where tables stand side by side, an amount takes the copy of a column just to its left."""

    def is_replaced(column: LabelColumn) -> bool:
        for other in plan.labels:
            low, high = sorted((column.index, other.index))
            is_apart = any(low < between.index < high for between in plan.amounts)
            is_nearer = other.index < amount.index and not other.index < column.index < amount.index
            if other.header == column.header and is_apart and is_nearer:
                return True
        return False

    return [column for column in plan.labels if not is_replaced(column)]


def _unit_rank(amount: AmountColumn) -> int:
    facts = amount.label.facts
    if "is_rate" in facts or facts.get("unit") == "payout_rate":
        return 2
    return 1 if facts.get("unit") == "annual_income" else 0


def _are_twins(first: AmountColumn, second: AmountColumn) -> bool:
    if first.labels != second.labels or first.label.problem or second.label.problem:
        return False
    if first.label.only(UNIT_FACTS).facts == second.label.only(UNIT_FACTS).facts:
        return False
    ignored = set(UNIT_FACTS) if "frequency" in second.label.stated else {*UNIT_FACTS, "frequency"}
    return first.label.without(ignored).stated == second.label.without(ignored).stated
