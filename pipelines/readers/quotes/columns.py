"""Deciding what each column of a table is: a label, an amount, or neither."""

from collections.abc import Callable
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
from pipelines.readers.quotes.label import SHARED_FACTS, UNIT_FACTS, Label, stating
from pipelines.readers.quotes.plan import AmountColumn, LabelColumn, Plan
from pipelines.readers.quotes.wording import Wording
from pipelines.readers.reading import Source
from pipelines.readers.words import header_key
from schemas.errors import FileRefused
from schemas.settings.section import nearest

_PRODUCT = ColumnName("product")
_DATE = ColumnName("quote_date")
_GUARANTEE = ColumnName("guarantee_years")
_INSURER = ColumnName("insurer")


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
            if heading.texts or self.values(heading.index)
        ]
        keys = {header_key(heading.last) for heading in used}
        plan.is_tidy = bool(
            keys & {"payment", "annual_income"}
            and keys & {"quote_date", "frequency", "market"}
            and all(len(heading.texts) < 2 for heading in used)
        )
        used = [heading for heading in used if not self._is_ignored(heading)]
        across = {} if plan.is_tidy else self._across(used)
        for heading in used:
            if heading.name:
                self._add_named(heading, heading.name)
        unnamed = [heading for heading in used if not heading.name]
        candidates = [heading for heading in unnamed if not self._took_as_label(heading, used)]
        self._add_amounts(candidates, across)
        self._pair_lives()
        for column in plan.labels:
            if not plan.is_tidy and column.name.name in ("insurer", "product", "age"):
                texts = map(cell_text, self.values(column.index))
                column.has_summaries = len(set(map(headers.is_summary, texts))) > 1
        if any(map(self.values, range(plan.width, len(self.headings)))):
            plan.ignored.append("cells to the right of the last header")
        plan.link()
        return plan

    def _is_ignored(self, heading: Heading) -> bool:
        text = heading.last
        if text.casefold() != "ignore":
            if heading.name or not headers.is_extra(text) or not self.wording.label(text).problem:
                return False
            heading.name = self._terms_in_extra(heading)
        if not heading.name:
            self.plan.ignored.append(heading.typed)
        return not heading.name

    def _terms_in_extra(self, heading: Heading) -> ColumnName | None:
        """A header such as "Rating" or "Notes" is extra, unless its cells turn out to be terms."""
        texts = [cell_text(cell) for cell in self.values(heading.index) if not is_number(cell)]
        if headers.is_remark(heading.last):
            said = () if self.plan.is_tidy else map(self.wording.sentence, texts)
            return ColumnName("remark") if any(map(_names_terms, said)) else None
        is_understood = all(self.wording.label(text).is_understood for text in texts)
        return _PRODUCT if is_understood and self._are_labels(texts) else None

    def _across(self, used: list[Heading]) -> dict[int, ColumnName]:
        """By header row, the column that a corner cell says the row's other cells are values of."""
        across = {}
        for corner in [heading for heading in used if heading.name]:
            for level, text in corner.texts.items():
                name = corner.across or headers.column_name(text)
                cells = [one.texts[level] for one in used if not one.name and level in one.texts]
                if not name or not cells or name.name in ("product", "market", "remark"):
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
        is_second = any("sex" in column.extra.stated for column in self.plan.labels)
        if heading.sexes and is_second:
            name = ColumnName("second_age")
        lives = ["second_sex"] if is_second else ["sex", "second_sex"]
        extra = Label(dict(zip(lives, heading.sexes, strict=False))).over(heading.noted)
        self.plan.labels.append(LabelColumn(heading.index, heading.typed, name, extra))

    def _took_as_label(self, heading: Heading, used: list[Heading]) -> bool:
        """Takes a column whose header names nothing as a label if its cells are labels."""
        if header_key(heading.last) in AMOUNT_COLUMNS and self.plan.is_tidy:
            return False
        values, own = self.values(heading.index), self.wording.label(heading.last)
        keys = {header_key(cell) for cell in values}
        is_flag = keys <= YES | NO and keys not in ({"0"}, {"1"}) and set(own.facts) - UNIT_FACTS
        if keys and is_flag and own.problem is None and heading.last.casefold() != "single":
            column = LabelColumn(heading.index, heading.typed, _PRODUCT, own, is_tick=True)
            self.plan.labels.append(column)
            return True
        self._refuse_if_like(heading, headers.misspelt_column)
        texts = [cell_text(cell) for cell in values if not is_number(cell)]
        is_first = heading is used[0] and len(used) > 1 and not self.plan.is_tidy
        if 2 * len(texts) <= len(values):
            name = self._axis_of(heading, values) if is_first else None
        elif all(fits(self.wording, _DATE, text) for text in texts):
            # Under any other header, these could be dates of birth or of the first payment.
            is_dated = header_key(heading.last) in ("", "day", "week", "month", "period")
            name = _DATE if is_dated and _DATE.name not in self.plan.names else None
        elif self._are_insurers(texts, may_guess=is_first):
            name = _INSURER
        elif (is_first and not self.plan.labels) or self._are_labels(texts):
            name = _PRODUCT
        else:
            name = None
        if name is None:
            return False
        if is_first and own.problem is None:
            self.corner = own.over(heading.noted)
        self.plan.labels.append(LabelColumn(heading.index, heading.typed, name))
        return True

    def _axis_of(self, heading: Heading, values: list[Cell]) -> ColumnName | None:
        """What a first column of figures must be, under a corner that does not say."""
        for name in map(ColumnName, ["age"] if heading.texts else ["age", "premium"]):
            is_open = name.name not in self.plan.names
            if is_open and values and all(fits(self.wording, name, cell) for cell in values):
                return name
        return None

    def _are_labels(self, texts: list[str]) -> bool:
        labels = [self.wording.label(text) for text in texts if len(text) > 1]
        return any(label.problem is None and _names_terms(label) for label in labels)

    def _are_guarantees(self, texts: list[str]) -> bool:
        """Such as "No guarantee", "5 years", "10 years", where the first explains the rest."""
        named = [set(self.wording.label(text).facts) for text in texts]
        is_fitting = (fits(self.wording, _GUARANTEE, text) for text in texts)
        return {_GUARANTEE.name} in named and all(is_fitting)

    def _are_insurers(self, texts: list[str], may_guess: bool) -> bool:
        """Unknown names are taken for insurers only if nothing else says who the insurer is."""
        if "insurer" in self.plan.names:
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
        amounts = [one for one in candidates if self._may_hold_amounts(one)]
        # "Best" or "Average" only sums up the other columns, if there are any.
        amounts = [one for one in amounts if not headers.is_summary(one.last)] or amounts
        for level in {level for heading in amounts for level in heading.texts} - set(across):
            texts = [heading.texts[level] for heading in amounts if level in heading.texts]
            is_named = any(map(headers.column_name, texts))
            if not is_named and self._are_insurers(texts, may_guess=True):
                across[level] = _INSURER
            elif self._are_guarantees(texts):
                across[level] = _GUARANTEE
        labels = {heading.index: self._header_label(heading, across) for heading in amounts}
        understood = [one for one in amounts if labels[one.index].problem is None and one.texts]
        if len(amounts) == 1 and headers.is_summary(amounts[0].last):
            labels[amounts[0].index] = Label()
        # Beside a column that is simply the payment, other figures are not further products.
        is_long = bool(understood) and all(
            set(labels[one.index].facts) <= UNIT_FACTS | {"frequency", "premium"}
            and not is_number(one.last)
            for one in understood
        )
        for heading in candidates:
            if heading in (understood if is_long else amounts):
                label = labels[heading.index]
                plan.amounts.append(AmountColumn(heading.index, heading.typed, label))
            elif self.values(heading.index):
                self._refuse_if_like(heading, headers.related_column)
                if heading.is_mapped:
                    raise FileRefused(
                        f'{self.source.name}: headers in [[files]] maps "{heading.typed}" to '
                        f'"{heading.last}", which is not a tidy column, a label or "ignore". '
                        f"{nearest(heading.last, list(TIDY_COLUMNS))}"
                    )
                plan.ignored.append(heading.typed or f"column {heading.index + 1}")

    def _pair_lives(self) -> None:
        """With "Male 65" down and "Female 60" across, each amount is for that couple."""

        def is_person(label: Label) -> bool:
            return {"sex", "age"} <= set(label.stated) and "second_age" not in label.stated

        if not all(is_person(amount.label) for amount in self.plan.amounts):
            return
        for column in self.plan.labels:
            texts = map(cell_text, self.values(column.index)) if column.name == _PRODUCT else ()
            if {is_person(self.wording.label(text)) for text in texts} == {True}:
                for amount in self.plan.amounts:
                    second = {
                        f"second_{name}": amount.label.stated[name] for name in ("sex", "age")
                    }
                    amount.label = stating(second).over(amount.label.without(["sex", "age"]))
                return

    def _may_hold_amounts(self, heading: Heading) -> bool:
        label = self.wording.label(heading.last)
        is_understood = bool(heading.texts) and label.problem is None
        if self.plan.is_tidy:
            is_unit = is_understood and "unit" in label.stated
            return is_unit or header_key(heading.last) in AMOUNT_COLUMNS
        return is_understood or any(map(is_number, self.values(heading.index)))

    def _header_label(self, heading: Heading, across: dict[int, ColumnName]) -> Label:
        if not heading.texts and any(other.texts for other in self.headings):
            return Label(problem="the column has no header. Give it one")
        label, named = self.corner, None
        notation = Notation(self.source.options.decimal or ".", self.wording.options.date_order)
        for level, text in heading.texts.items():
            if text != heading.last and (name := headers.column_name(text)):
                named = name
                continue
            if text != heading.last and (sex := headers.sex_of_age(text)):
                life = "second_" if "age" in self.plan.names else ""
                named, label = ColumnName(f"{life}age"), Label({f"{life}sex": sex}).over(label)
                continue
            name = named or across.get(level, _PRODUCT)
            if name == _INSURER and not named and not fits(self.wording, name, text):
                name = _PRODUCT
            read = read_cell(self.wording, name._replace(may_be_percent=True), text, notation)
            if read.problem and self.wording.label(text).is_understood:
                read = self.wording.label(text)
            label, named = read.over(label), None
        whole = self.wording.label(" ".join(heading.texts.values()))
        if label.problem and whole.is_understood:
            label = whole.over(self.corner)
        # In a broker's sheet "Payment" leaves the unit to the title, unless the settings chose it.
        if header_key(heading.last) == "payment" and (self.plan.is_tidy or heading.is_mapped):
            label = Label({"unit": "payment"}).over(label)
        return label.over(heading.noted)

    def _refuse_if_like(
        self, heading: Heading, like: Callable[[str, list[str]], str | None]
    ) -> None:
        if not heading.texts or self.wording.label(heading.last).problem is None:
            return
        present = {header_key(other.last) for other in self.headings}
        present |= {other.name.name for other in self.headings if other.name}
        absent = [name for name in TIDY_COLUMNS if name not in present]
        if meant := like(heading.last, absent):
            name = self.source.name
            raise FileRefused(
                f'{name}: the column "{heading.typed}" is not understood. Did you mean "{meant}"? '
                f'Rename it, or, with "ignore" in place of "{meant}" if it is not needed, '
                f"{add_setting(name, headers={heading.typed: meant})}"
            )


def _names_terms(label: Label) -> bool:
    return bool(set(label.stated) - SHARED_FACTS - {"term_years"}) or "frequency" in label.stated


def _plain_values(cells: list[Cell]) -> list[Cell]:
    return [
        split_markers(cell, {})[0] if isinstance(cell, str) else cell
        for cell in cells
        if not is_blank(cell)
    ]
