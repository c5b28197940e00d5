"""All that is known about one table before its rows become quotes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from pipelines.readers.dates import date_order
from pipelines.readers.formats import Cell, cell_text
from pipelines.readers.mending import Remarked, add_setting
from pipelines.readers.numbers import DecimalMark, is_blank
from pipelines.readers.quotes import cells
from pipelines.readers.quotes.blocks import Block, Mask, filled_down, find_decimal_mark
from pipelines.readers.quotes.cells import Notation, is_number, read_cell, split_markers
from pipelines.readers.quotes.context import Fact, Outer, unit_label
from pipelines.readers.quotes.headers import is_summary
from pipelines.readers.quotes.label import Doubt, Label
from pipelines.readers.quotes.layers import Layer
from pipelines.readers.quotes.plan import AmountColumn, LabelColumn, Plan
from pipelines.readers.quotes.wording import Wording
from pipelines.readers.reading import Place, Source
from pipelines.readers.words import header_key
from schemas.errors import FileRefused
from schemas.settings.files import FileOptions
from schemas.vocabulary import REQUIRED_QUOTE_COLUMNS

# The problem of a row such as "Average", which is passed over rather than set aside.
SUMMARY = "the row sums up the others"
_POINTED_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.000(?!\d)")


@dataclass
class Layout:
    options: FileOptions
    wording: Wording
    sheet: str | None
    header_rows: list[int]
    plan: Plan
    marked: dict[str, Label]
    notation: Notation = field(default_factory=Notation)
    outers: list[Outer] = field(default_factory=list)
    summaries: set[str] = field(default_factory=set)

    def settle_notation(self, source: Source, blocks: Iterable[Block], around: list[Outer]) -> None:
        """The decimal mark and the order of dates, from all of the rows."""
        plan = self.plan
        numeric = [one.index for amount in plan.amounts for one in (amount, *amount.twins)]
        numeric += [one.index for one in plan.labels if one.name.name in cells.NUMBER_COLUMNS]
        likely = self._likely_mark(next(iter(blocks)), around)
        try:
            decimal = find_decimal_mark(blocks, numeric, self.options.decimal, likely)
        except ValueError as error:
            setting = add_setting(source.name, decimal=Remarked(",", 'or "." for a decimal point'))
            raise FileRefused(f"{source.name}: {error}. For a decimal comma, {setting}") from None
        dated = [one for one in plan.labels if one.name.name == "quote_date"]
        dates = dict.fromkeys(
            cell for block in blocks for one in dated for cell in block.columns[one.index].cells
        )
        order = date_order(dates, self.options.date_order) or self.wording.options.date_order
        self.notation = Notation(decimal, order)
        for cell in dates if order is None else ():
            doubt = self.read(dated[0], cell).stated.get("quote_date")
            if isinstance(doubt, Doubt):
                raise ambiguous_date(source, doubt.reason)

    def _likely_mark(self, block: Block, around: list[Outer]) -> DecimalMark | None:
        """What 6.240 must be, going by how the premium is written or else by the unit."""
        texts = [one.text for one in around] + [one.header for one in self.plan.amounts]
        texts = [text for text in texts if "€" in text or "EUR" in text]
        for column in self.plan.labels:
            if column.name.name == "premium":
                texts += map(cell_text, block.columns[column.index].sample())
        if any(map(_POINTED_THOUSANDS.search, texts)):
            return ","
        marks: set[DecimalMark | None] = set()
        for amount in self.plan.amounts:
            labels = [unit_label(self.options), amount.label, *(one.label for one in around)]
            facts = {name: value for one in labels[::-1] for name, value in one.facts.items()}
            if facts.get("per") == 1000 or facts.get("unit") == "payout_rate":
                marks.add(".")
            else:
                is_yearly = facts.get("unit") == "annual_income" and "is_rate" not in facts
                is_large = facts.get("premium", self.options.premium) != 1000
                marks.add("," if is_yearly and is_large and not self.plan.is_tidy else None)
        return marks.pop() if len(marks) == 1 else None

    def read(self, column: LabelColumn, cell: Cell) -> Label:
        """What one cell of a label column says."""
        if self.plan.is_tidy and column.name.name == "insurer" == header_key(column.header):
            return cells.name_as_typed(cell)
        noted = column.extra
        if isinstance(cell, str) and (self.marked or not self.plan.is_tidy):
            cell, footnote = split_markers(cell, self.marked)
            noted = footnote.over(noted)
        if is_blank(cell):
            return Label()
        if column.is_tick:
            if header_key(cell) in cells.YES | cells.NO:
                return noted if header_key(cell) in cells.YES else Label()
            return Label(problem=f'{column.header} "{cell_text(cell)}" is neither yes nor no')
        label = read_cell(self.wording, column.name, cell, self.notation)
        may_sum_up = column.has_summaries or (label.problem and column.index == 0)
        if may_sum_up and isinstance(cell, str) and is_summary(cell):
            self.summaries.add(cell)
            return Label(problem=SUMMARY)
        return label.over(noted) if noted.stated or noted.implied or noted.note else label

    def column_layer(self, column: LabelColumn, block: Block) -> Layer:
        held, name = block.columns[column.index], column.name.name
        layer = Layer(f"column {self._described(column)}", {}, len(held.distinct), held.codes)
        codes = np.arange(layer.size)
        if name in cells.PLAIN_NUMBERS and column.extra == Label() and not column.name.is_thousands:
            numbers = layer.stated[name] = held.plain_numbers(self.notation.decimal)
            if name == "second_age":
                layer.implied["lives"] = np.where(np.isnan(numbers), np.nan, 2.0)
            codes = codes[np.isnan(numbers)]
        read = zip(codes.tolist(), held.pick(codes), strict=True)
        layer.labels = {code: self.read(column, cell) for code, cell in read}
        return layer

    def said(self, block: Block) -> set[Fact]:
        """The facts that the table's own headers and products state."""
        labels = [amount.label for amount in self.plan.amounts]
        for column in self.plan.labels:
            if column.name.name in (
                "product",
                "insurer",
                "sex",
                "health",
                "survivor_share",
                "remark",
            ):
                labels += [self.read(column, cell) for cell in block.columns[column.index].sample()]
            elif column.name.name == "second_age":
                labels.append(Label({"lives": 2.0}))
        return {fact for label in labels for fact in label.facts.items()}

    def filled_down(self, block: Block) -> Block | None:
        """The block with a label that stands only in the first row of its group in all of them."""
        if self.plan.is_tidy:
            return None
        columns = list(block.columns)
        for position, column in enumerate(self.plan.labels[:-1]):
            is_axis = position == 0 or column.name.name in (*REQUIRED_QUOTE_COLUMNS, "product")
            if is_axis and (filled := filled_down(columns[column.index])):
                columns[column.index] = filled
        is_changed = any(new is not old for new, old in zip(columns, block.columns, strict=True))
        return Block(columns, block.row_numbers) if is_changed else None

    def overflows(self, block: Block) -> Mask:
        """Rows that run past the header, as they do when a separator in a value shifts the rest."""
        is_over = np.zeros(1, dtype=bool)
        for column in block.columns[self.plan.width :]:
            if self.sheet is None and len(self.plan.amounts) == 1:
                is_over = is_over | ~column.is_empty()
            elif self.sheet is None:
                is_over = is_over | np.array(list(map(is_number, column.cells)))[column.codes]
        return is_over

    def _described(self, column: LabelColumn | AmountColumn) -> str:
        return f'"{column.header}"' if column.header else str(Place(0, column.index + 1).cell)[:-1]

    def _is_wide(self) -> bool:
        return len(self.plan.amounts) > 1 and bool(self.header_rows)

    def header_origin(self, column: AmountColumn) -> str:
        if self._is_wide():
            return f"header in row {' and '.join(map(str, self.header_rows))}"
        return f"header {self._described(column)}"

    def amount_origin(self, column: AmountColumn) -> str:
        if self._is_wide():
            return f"cells under the header in row {self.header_rows[-1]}"
        return f"column {self._described(column)}"

    def describe(self) -> str:
        if self.plan.is_tidy:
            return "tidy table"
        if len(self.plan.amounts) < 2:
            return "long table"
        down = dict.fromkeys(column.name.name for column in self.plan.labels)
        labels = [amount.label.stated for amount in self.plan.amounts]
        across = dict.fromkeys(
            name if name in REQUIRED_QUOTE_COLUMNS else "product"
            for label in labels
            for name in label
            if any(other.get(name) != label[name] for other in labels)
        )
        ways = [
            f"{' and '.join(names)} {way}"
            for names, way in ((down, "down"), (across, "across"))
            if names
        ]
        return ", ".join(["wide table", *ways])


def ambiguous_date(source: Source, reason: str) -> FileRefused:
    setting = add_setting(source.name, date_order=Remarked("dmy", 'or "mdy" if the month does'))
    return FileRefused(f"{source.name}: {reason}. If the day comes first, {setting}")
