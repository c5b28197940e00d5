"""A user's own table of yields: long, or with tenors, dates or curves across."""

import datetime
from functools import partial
from typing import Any

import pandas as pd

from pipelines.readers import rates
from pipelines.readers.blocks import Block, Headers, is_figure
from pipelines.readers.context import Context, Facts, split_scale
from pipelines.readers.curves import labels
from pipelines.readers.dates import AmbiguousDate, date_order, find_date, parse_date
from pipelines.readers.findings import Findings
from pipelines.readers.formats import Cell, cell_text
from pipelines.readers.mending import example
from pipelines.readers.numbers import is_blank, parse_number
from schemas.vocabulary import WORDS, name_key

_NEEDED = {
    "date": example(datetime.date(2025, 6, 30), "the day of the rates"),
    "years": example(10, "the tenor, in years"),
    "kind": example("zero", WORDS["kind"]),
    "compounding": example("annual", WORDS["compounding"]),
}
# No sterling, dollar or euro yield has been outside these, so such a number is in percent.
_LOWEST_DECIMAL, _HIGHEST_DECIMAL = -0.1, 0.25


def is_header(headers: Headers, row: list[Cell]) -> bool:
    names = set(map(headers.name, row))
    if names & {"date", "years", "months"}:
        filled = [cell for cell in row if cell is not None]
        dates = sum(map(_is_date, filled))
        # "Date, 30 June 2025" is a title, and a date among other figures is a row of data.
        is_title = dates > 0 and names <= {"date", None}
        return len(filled) > 1 and not is_title and not 0 < dates < sum(map(is_figure, filled))
    if not isinstance(row[-1], str) or not row[-1][-1].isalpha():
        return False
    others = [cell_text(cell) for cell in row if cell is not None and not headers.name(cell)]
    return len(others) > 1 and all(text[-1].isalpha() and labels.is_tenor(text) for text in others)


def _is_date(cell: Cell) -> bool:
    try:
        return parse_date(cell) is not None
    except ValueError as error:
        return isinstance(error, AmbiguousDate)


def read_table(findings: Findings, block: Block, headers: Headers, is_alone: bool) -> pd.DataFrame:
    """`is_alone`: no other sheet has a table."""
    named = rates.named_columns(block, headers)
    columns, across = _rate_columns(findings, block, headers, named)
    findings.pass_over("Columns", rates.other_headers(block, [*named, *columns]))
    findings.layouts.append(f"yields, {across} across" if across else "yields, long")
    bare_unit = "months" if "months" in named.values() else "years"
    if across == "tenors":
        # A corner that says "Maturity" labels the tenors beside it; under it are the dates.
        named = {at: "date" if name in ("years", "months") else name for at, name in named.items()}
        if (
            block.headers[0] is None
            and "date" not in named.values()
            and _is_date(block.cells(0)[0])
        ):
            named[0] = "date"
    named = {at: "years" if name == "months" else name for at, name in named.items()}
    keys = rates.one_column_each(findings, block, named)
    _complete(findings, block, columns, keys, is_alone)
    parsers: dict[str, Any] = {
        "curve": lambda cell: name_key(cell_text(cell)),
        "years": partial(labels.parse_tenor, bare_unit=bare_unit),
        "kind": partial(labels.parse_word, "kind"),
        "compounding": partial(labels.parse_word, "compounding"),
    }
    if "date" in keys:
        parsers["date"] = partial(
            parse_date, order=_order(findings, block, block.cells(keys["date"]))
        )
    by_row = {
        name: findings.parse_column(block, at, name, parsers[name]) for name, at in keys.items()
    }
    frame = rates.melt(findings, block, by_row, columns)
    if not across:
        frame = rates.reject_blanks(findings, block, frame, frame["rate"].isna(), "rate")
    frame = _check_scale(findings, block, frame[frame["rate"].notna()])
    return rates.scaled(frame).assign(is_published=False, is_monthly_average=False)


def _order(findings: Findings, block: Block, cells: list[Cell]) -> str | None:
    order = date_order(cells, findings.source.options.date_order)
    for cell in () if order else dict.fromkeys(cells):
        try:
            parse_date(cell)
        except AmbiguousDate:
            raise findings.refuse(
                block,
                f'the date "{cell}" is ambiguous, and the others do not settle whether the day '
                '("dmy") or the month ("mdy") comes first. To say,',
                date_order="dmy",
            ) from None
        except ValueError:
            continue
    return order


def _rate_columns(
    findings: Findings, block: Block, headers: Headers, named: dict[int, str]
) -> tuple[dict[int, Facts], str | None]:
    """The columns of rates with what each header says, and what runs across, if anything."""
    texts = {
        column: headers.text(cell)
        for column, cell in enumerate(block.headers)
        if cell is not None and column not in named
    }
    described = {column: labels.header_facts(text) for column, text in texts.items()}
    if plain := {column: facts for column, facts in described.items() if facts is not None}:
        if len(plain) > 1:
            first, second = (texts[column] for column in list(plain)[:2])
            raise findings.refuse(
                block,
                f'"{first}" and "{second}" could each be the rates. To use the first,',
                headers={second: "ignore"},
            )
        return plain, None
    bare_unit = "months" if "months" in named.values() else "years"
    split = {column: split_scale(text) for column, text in texts.items()}
    bare = {column: rest.strip(" ()[]") for column, (_, rest) in split.items()}
    if tenors := [column for column in texts if labels.is_tenor(bare[column])]:
        _refuse_stray_figures(findings, block, texts.keys() - tenors, "a tenor, such as 10Y or 6M")
        years = {at: labels.parse_tenor(bare[at], bare_unit) for at in tenors}
        return {at: {"years": years[at], **split[at][0]} for at in tenors}, "tenors"
    if dated := [column for column, text in texts.items() if _is_date(text)]:
        _refuse_stray_figures(findings, block, texts.keys() - dated, "a date")
        order = _order(findings, block, [texts[column] for column in dated])
        try:
            return {at: {"date": parse_date(texts[at], order)} for at in dated}, "dates"
        except ValueError as error:
            raise findings.refuse(block, f"{error}. Correct the header.") from None
    curves = [column for column in texts if _holds_figures(block, column)]
    if len(curves) > 1 and "curve" not in named.values():
        return {at: {"curve": name_key(bare[at]), **split[at][0]} for at in curves}, "curves"
    raise findings.refuse(
        block,
        "no column is headed rate, a tenor or a date. To say which holds the rates,",
        headers={texts[curves[-1]] if curves else "your header": "rate"},
    )


def _holds_figures(block: Block, column: int) -> bool:
    for cell in block.cells(column):
        try:
            if not is_blank(cell):
                return parse_number(cell_text(cell).replace(",", ".")) is not None
        except ValueError:
            break
    return False


def _refuse_stray_figures(findings: Findings, block: Block, others: set[int], what: str) -> None:
    """A misspelt header must not cost the curve a point in silence."""
    for column in sorted(others):
        header = cell_text(block.headers[column])
        if _holds_figures(block, column) and header not in (findings.source.options.headers or {}):
            raise findings.refuse(
                block,
                f'"{header}" has figures but is not {what}. Correct it or, to leave it out,',
                headers={header: "ignore"},
            )


def _complete(
    findings: Findings,
    block: Block,
    columns: dict[int, Facts],
    keys: dict[str, int],
    is_alone: bool,
) -> None:
    """Gives each column of rates the facts that neither its header nor the rows give."""
    options = findings.source.options
    context = Context(findings, block, partial(labels.title_facts, options.date_order))
    for column, facts in columns.items():
        if options.scale:
            facts.pop("scale", None)
        for name in facts:
            findings.credit(name, "the headers")
        for name in ("curve", *_NEEDED, "scale"):
            if name not in facts and name not in keys:
                facts |= context.get(name)
        if isinstance(facts.get("date"), AmbiguousDate):
            if not options.date:
                raise findings.refuse(block, f"{facts['date']}: for example,", date_order="dmy")
            facts["date"] = options.date
        if missing := [name for name in _NEEDED if name not in facts and name not in keys]:
            raise findings.refuse(
                block,
                f"nothing gives the {' or '.join(missing)} of these rates. Add a column, or "
                "put the right values in place of these examples and",
                **{name: _NEEDED[name] for name in missing},
            )
        if "curve" not in facts and "curve" not in keys:
            facts["curve"] = _own_name(findings, block, is_alone)
        unit = facts.setdefault("scale", None) or "decimal"
        where = block.describe(column) if len(columns) == 1 else "the cells"
        findings.credit("rate", f"{where} ({unit.replace('_', ' ')})")


def _without_date(name: str) -> str:
    if found := find_date(name, "dmy") or find_date(name, "mdy"):
        name = name[: found.span[0]] + name[found.span[1] :]
    return name_key(name.strip(" -_."))


def _own_name(findings: Findings, block: Block, is_alone: bool) -> str:
    """The sheet's or the file's name, less any date, so that daily files form one curve."""
    if not is_alone and (name := _without_date(block.grid.sheet or "")):
        findings.credit("curve", "the sheet's name")
        return name
    if not (name := _without_date(findings.stem)):
        raise findings.refuse(block, "nothing names this curve. To name it,", curve="my_curve")
    findings.take_from_name("curve", name)
    return name


def _check_scale(findings: Findings, block: Block, frame: pd.DataFrame) -> pd.DataFrame:
    """A bare number's unit is never guessed from its size: where in doubt, the user says."""
    bare = frame[frame["is_bare"]]
    if bare.empty or findings.source.options.scale:
        return frame
    is_decimal_like = frame["rate"].between(_LOWEST_DECIMAL, _HIGHEST_DECIMAL)
    largest = bare["rate"].iloc[bare["rate"].abs().argmax()]
    if bare["scale"].notna().all():
        if is_decimal_like.all():
            raise findings.refuse(
                block,
                f"the rates are labelled as percent, but the largest is {largest:g}. Say whether "
                f'that means {largest:g}% ("percent") or {largest * 100:g}% ("decimal"):',
                scale="decimal",
            )
        return frame
    is_doubtful = frame["is_bare"] & frame["scale"].isna() & ~is_decimal_like
    if is_doubtful.sum() > len(frame) / 4:
        raise findings.refuse(
            block,
            f"the rate {largest:g} has no % sign, and as a decimal it would be {largest:.0%}. "
            "If the rates are in percent,",
            scale="percent",
        )
    if not is_doubtful.any() and abs(largest) > 0.1:
        findings.notes.append(
            f"The rates are read as decimals, so {largest:g} is {largest * 100:g}%. If they are "
            'in percent, set scale = "percent" in [[files]].'
        )
    return rates.reject_cells(
        findings,
        block,
        frame,
        is_doubtful,
        lambda text: (
            f'rate "{text}" is too large for a decimal. Write 0.045 or 4.5%, or set scale in '
            "[[files]] for the whole file"
        ),
    )
