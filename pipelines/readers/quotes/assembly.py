"""Turning a block of a table's rows into quotes. Every layout and both ways of reading end here."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from pipelines.readers.quotes.amounts import Amounts, payment_factor, read_amounts, rounding_of
from pipelines.readers.quotes.blocks import Block, Codes, Floats, Mask
from pipelines.readers.quotes.context import SETTINGS, unit_label
from pipelines.readers.quotes.label import Label, join_notes
from pipelines.readers.quotes.layers import Codebook, Layer, Layers
from pipelines.readers.quotes.layout import SUMMARY, Layout
from pipelines.readers.quotes.plan import AmountColumn
from pipelines.readers.quotes.terms import Terms, Verdicts
from pipelines.readers.reading import QUOTE_BATCH, Place

_OVERFLOW = (
    "the row has more cells than the header. Put quotation marks around any value that holds "
    "the separator, or give the column a header"
)
_NO_UNIT = "default: the payment at the quote's frequency"


@dataclass
class Assembled:
    tables: list[pa.Table] = field(default_factory=list)
    set_aside: list[tuple[Place, str]] = field(default_factory=list)
    # For each column, where its values came from.
    origins: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    # Facts that no quote has, each with the reason if it was stated unclearly.
    lacking: dict[str, str | None] = field(default_factory=dict)
    # Required facts that at least one quote is without.
    missing: list[str] = field(default_factory=list)
    # What is known of the quotes that are held up by `lacking`, and from where.
    given: dict[str, list[object]] = field(default_factory=lambda: defaultdict(list))
    given_origins: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    notes: list[str] = field(default_factory=list)


def assemble(layout: Layout, block: Block, result: Assembled) -> None:
    """Adds the block's quotes to `result`, in the order of their cells."""
    book = Codebook()
    block = layout.filled_down(block) or block
    by_column = {
        one.index: layout.column_layer(one, block).encoded(book) for one in layout.plan.labels
    }
    outer = [
        [Layer(one.origin, {0: one.label}, only_where=one.only_where).encoded(book)]
        for one in layout.outers
    ]
    tables = [
        _Quotes(
            layout, block, amount, [by_column[one.index] for one in amount.labels], outer, book
        ).read(result)
        for amount in layout.plan.amounts
    ]
    if len(tables) > 1:
        order = [("source_row", "ascending"), ("source_column", "ascending")]
        tables = [pa.concat_tables(tables).combine_chunks().sort_by(order)]
    result.tables += tables


class _Quotes:
    """The quotes of one column of amounts."""

    def __init__(
        self,
        layout: Layout,
        block: Block,
        amount: AmountColumn,
        row_layers: list[Layer],
        outer: list[list[Layer]],
        book: Codebook,
    ) -> None:
        self.layout, self.block, self.book = layout, block, book
        self.row_layers, self.outer = row_layers, outer
        self.given_unit = unit_label(layout.options)
        self.sources = [amount, *amount.twins]
        self.amounts = [self._read_amounts(source) for source in self.sources]
        self.layers = self._layers(0)
        self.is_quote = np.logical_or.reduce([amounts.is_quote for amounts in self.amounts])

    def _read_amounts(self, source: AmountColumn) -> Amounts:
        layout = self.layout
        name = "annual_income" if source.header == "annual_income" else "payment"
        column = self.block.columns[source.index]
        amounts = read_amounts(column, name, layout.notation.decimal, layout.wording, layout.marked)
        amounts.layer.encoded(self.book)
        return amounts

    def _layers(self, which: int) -> Layers:
        source, given = self.sources[which], self.given_unit
        header = Layer(self.layout.header_origin(source), {0: source.label.without(given.stated)})
        settings = Layer(SETTINGS, {0: Label(given.stated)})
        rows = [
            Layer(
                one.origin,
                one.labels,
                one.size,
                one.codes,
                None,
                _less(one.stated, given),
                _less(one.implied, given),
            )
            for one in self.row_layers
        ]
        own = [settings.encoded(self.book), header.encoded(self.book), *rows]
        return Layers([[self.amounts[which].layer], own, *self.outer], self.book)

    def read(self, result: Assembled) -> pa.Table:
        verdicts = self._judge_cells()
        plan = self.layout.plan
        terms = Terms(self.layers, verdicts, plan.is_tidy and "product" not in plan.names)
        payment, source_column = self._payments(terms, verdicts)
        sheet, numbers = self.layout.sheet, self.block.row_numbers
        for row, reason in verdicts.reasons.items():
            column = None if reason == _OVERFLOW else int(source_column[row])
            place = Place(int(numbers[row]), self._cell_at_fault(row, reason) or column, sheet)
            result.set_aside.append((place, reason))
        result.lacking.update(verdicts.lacking)
        result.missing += verdicts.missing
        if verdicts.is_kept.any():
            for name, origins in self.layers.origins.items():
                result.origins[name] += origins
        elif verdicts.lacking:
            self._record_given(terms, result)
        kept = slice(None) if verdicts.is_kept.all() else verdicts.is_kept
        count = len(numbers[kept])

        def chosen(values: Floats) -> Floats:
            return np.full(count, values[0]) if values.size == 1 else values[kept]

        arrays = {
            name: self._array(name, chosen(values))
            for name, values in {**terms.columns, "payment": payment}.items()
        }
        notes, codes = self._notes()
        arrays["note"] = _words(chosen(codes), notes)
        arrays["source_sheet"] = _words(
            np.full(count, 0.0 if sheet else np.nan), [sheet] if sheet else []
        )
        arrays["source_row"] = pa.array(numbers[kept])
        arrays["source_column"] = pa.array(source_column[kept])
        return pa.Table.from_arrays(
            [arrays[name] for name in QUOTE_BATCH.names], schema=QUOTE_BATCH
        )

    def _record_given(self, terms: Terms, result: Assembled) -> None:
        for name, origins in self.layers.origins.items():
            result.given_origins[name] += origins
        for name, values in terms.columns.items():
            known = np.unique(values[np.isfinite(values)])
            result.given[name] += self._array(name, known).to_pylist()

    def _cell_at_fault(self, row: int, reason: str) -> int | None:
        """The label that could not be read, unless it serves several amounts."""
        if len(self.layout.plan.amounts) == 1:
            for column, layer in zip(self.sources[0].labels, self.row_layers, strict=True):
                if layer.label_of(row).problem == reason:
                    return column.index + 1
        return None

    def _judge_cells(self) -> Verdicts:
        columns, plan = self.block.columns, self.layout.plan
        is_empty = np.zeros(1, dtype=bool)
        if plan.is_tidy and not self.is_quote.all():
            is_empty = np.logical_and.reduce(
                [columns[one.index].is_empty() for one in self.sources]
            )
        verdicts = Verdicts(self.is_quote | is_empty)
        verdicts.set_aside(self.layout.overflows(self.block), _OVERFLOW)
        layers = [amounts.layer for amounts in self.amounts]
        layers += [layer for tier in self.layers.tiers[1:] for layer in tier]
        found = [texts for layer in layers if (texts := layer.texts(lambda label: label.problem))]
        for problems, places in found:
            verdicts.is_kept &= np.array([problem != SUMMARY for problem in problems])[places]
        for problems, places in found:
            verdicts.set_aside(places > 0, _look_up(problems, places))
        verdicts.set_aside(is_empty, "payment is missing. Fill it in, or write n/a for no quote")
        return verdicts

    def _payments(self, terms: Terms, verdicts: Verdicts) -> tuple[Floats, Codes]:
        """Each row's payment from the first column that has one, checked against the rest."""
        first, unit = self.amounts[0], terms.fact("unit")
        with np.errstate(all="ignore"):
            above, below = payment_factor(
                first.figures, unit, terms.per, self.layers, terms.columns
            )
            payment = first.figures * above / below
            column = np.full(len(payment), self.sources[0].index + 1, dtype=np.int32)
            for which, twin in enumerate(self.amounts[1:], start=1):
                layers = self._layers(which)
                times, over = payment_factor(
                    twin.figures, layers.settle("unit"), layers.settle("per"), layers, terms.columns
                )
                other = twin.figures * times / over
                if not self.given_unit.stated:
                    slack = rounding_of(first.figures) * above / below
                    slack += rounding_of(twin.figures) * times / over
                    self._check_twin(which, np.abs(payment - other) > slack * 1.001, verdicts)
                column[np.isnan(payment) & twin.is_quote] = self.sources[which].index + 1
                payment = np.where(np.isnan(payment), other, payment)
        origins = self.layers.origins
        origins["payment"].append(self.layout.amount_origin(self.sources[0]))
        if np.isnan(unit).any():
            origins["unit"] += origins["is_rate"] or [_NO_UNIT]
        return payment, column

    def _check_twin(self, which: int, differs: Mask, verdicts: Verdicts) -> None:
        def reason(row: int) -> str:
            first, other = (
                f"{self.sources[at].header} {self.amounts[at].text(row)}" for at in (0, which)
            )
            return f"{first} and {other} disagree. Correct one, or leave it empty"

        verdicts.set_aside(differs, reason)

    def _notes(self) -> tuple[list[str], Floats]:
        """The distinct notes, and each row's place among them."""
        notes, codes = [""], np.zeros(1, dtype=np.int64)
        for tier in reversed(self.layers.tiers):
            for texts, places in filter(
                None, (one.texts(lambda label: label.note) for one in tier)
            ):
                pairs, codes = np.unique(codes * len(texts) + places, return_inverse=True)
                notes = [
                    join_notes([notes[at // len(texts)], texts[at % len(texts)]]) for at in pairs
                ]
        distinct = [note for note in dict.fromkeys(notes) if note]
        return distinct, np.array([distinct.index(note) if note else np.nan for note in notes])[
            codes
        ]

    def _array(self, name: str, values: Floats) -> pa.Array:
        kind = QUOTE_BATCH.field(name).type
        if pa.types.is_dictionary(kind):
            return _words(values, list(self.book.words[name]))
        if pa.types.is_date(kind):
            return pa.array(values.astype(np.int32)).view(kind)
        return pa.array(values, mask=_nulls(values))


def _less(values: dict[str, Floats], given: Label) -> dict[str, Floats]:
    return {name: each for name, each in values.items() if name not in given.stated}


def _look_up(texts: list[str], places: Codes) -> Callable[[int], str]:
    return lambda row: texts[places[row if len(places) > 1 else 0]]


def _nulls(values: Floats) -> Mask | None:
    is_null = np.isnan(values)
    return is_null if is_null.any() else None


def _words(codes: Floats, words: Sequence[str]) -> pa.Array:
    is_null = _nulls(codes)
    indexes = (codes if is_null is None else np.where(is_null, 0, codes)).astype(np.int32)
    return pa.DictionaryArray.from_arrays(
        pa.array(indexes, mask=is_null), pa.array(words, pa.string()), safe=False
    )
