"""Publishers' curves: how each is recognised, and which of its columns hold which yields."""

import datetime
import re
from dataclasses import dataclass
from functools import partial

import pandas as pd

from pipelines.readers import rates
from pipelines.readers.blocks import Block, find_blocks
from pipelines.readers.context import Facts
from pipelines.readers.curves import labels
from pipelines.readers.dates import date_order, find_date, parse_date
from pipelines.readers.findings import Findings
from pipelines.readers.formats import Cell, Grid, cell_text
from pipelines.readers.words import header_key

PAR = {"kind": "par", "compounding": "semiannual", "scale": "percent"}
_ZERO = {"kind": "zero", "compounding": "continuous", "scale": "percent"}
_FRED, _H15, _GSW = "FRED series", "Federal Reserve H.15", "Federal Reserve fitted zero curve"
_SERIES = (
    (r"D?GS(?P<years>\d+)|D?GS(?P<months>\d+)MO?", _FRED, "fred_treasury", PAR),
    (r"D?FII(?P<years>\d+)", _FRED, "fred_tips", PAR),
    (r"D?BAA", _FRED, "fred_baa", PAR),
    (r"D?AAA", _FRED, "fred_aaa", PAR),
    (r"RIFLGFC(?:Y(?P<years>\d+)|M(?P<months>\d+))_N\.[BM]", _H15, "h15_treasury", PAR),
    (r"RIFLGFCY(?P<years>\d+)_XII_N\.[BM]", _H15, "h15_tips", PAR),
    (r"SVENY(?P<years>\d\d)", _GSW, "gsw", _ZERO),
    (r"TIPSY(?P<years>\d\d)", _GSW, "gsw_tips", _ZERO),
)
# Moody's indexes hold bonds of 20 years and more, as near to 30 as can be had.
_MOODYS_YEARS = 30.0
_PLACEHOLDER = -999.99
_TREASURY_LABEL = re.compile(r"\d+(?:[.,]5)? (?:mo|month|yr)", re.IGNORECASE)
_TREASURY_ALWAYS = {0.25, 0.5, 1, 2, 3, 5, 7, 10}
_BANK_TITLE = re.compile(r"UK (.+) (?:spot|forward) curve.*", re.IGNORECASE)
_BANK_CURVES = {"uk_nominal_spot_curve": "uk_gilt", "uk_implied_real_spot_curve": "uk_gilt_real"}
_EIOPA = {"kind": "zero", "compounding": "annual", "scale": "decimal"}


@dataclass
class Publication:
    """Dates run down `key_column`, or tenors do. No columns: recognised, and not to be read."""

    layout: str
    block: Block
    columns: dict[int, Facts]
    key: str = "date"
    key_column: int = 0
    order: str = "mdy"


def recognise(findings: Findings, grid: Grid) -> list[Publication]:
    if found := _bank_of_england(grid) or _eiopa(grid):
        return found
    blocks = (
        find_blocks(grid, _starts_with_date) if any(map(_starts_with_date, grid.rows[:40])) else []
    )
    return [
        one for block in blocks if (one := _series(findings, block) or _treasury(findings, block))
    ]


def _starts_with_date(row: list[Cell]) -> bool:
    return isinstance(row[0], str) and row[0].casefold() in (
        "date",
        "observation_date",
        "time period",
    )


def _series(findings: Findings, block: Block) -> Publication | None:
    columns, layouts = {}, []
    for column, cell in enumerate(block.headers):
        for pattern, layout, curve, convention in _SERIES:
            if found := re.fullmatch(pattern, cell_text(cell).upper()):
                tenors = [
                    labels.parse_tenor(count, unit)
                    for unit, count in found.groupdict().items()
                    if count
                ]
                years = tenors[0] if tenors else findings.source.options.years or _MOODYS_YEARS
                columns[column] = {"curve": curve, "years": years, **convention}
                layouts.append(layout)
    if layouts and layouts[0] != _GSW:
        findings.pass_over("Columns", rates.other_headers(block, [0, *columns]))
    return Publication(layouts[0], block, columns) if columns else None


def _treasury(findings: Findings, block: Block) -> Publication | None:
    """Only the headers say whose this is, so it must match closely: a user's table may be alike."""
    headers = {at: cell_text(cell) for at, cell in enumerate(block.headers) if at and cell}
    if not headers or not all(map(_TREASURY_LABEL.fullmatch, headers.values())):
        return None
    figures = [cell_text(block.grid.rows[row][at]) for row in block.rows[:50] for at in headers]
    if any(re.search(r"[.,]\d\d0*[1-9]", figure) for figure in figures):
        return None
    tenors = {column: labels.parse_tenor(text) for column, text in headers.items()}
    if set(tenors.values()) >= _TREASURY_ALWAYS:
        curve = "us_treasury"
    elif {5, 7, 10} <= set(tenors.values()) <= {5, 7, 10, 20, 30}:
        curve = "us_tips"
        # "5 Yr" is the nominal file's spelling, so this may be that file with columns deleted.
        if "5 Yr" in headers.values():
            if not re.search("real|tips", findings.stem, re.IGNORECASE):
                return None
            findings.take_from_name("curve", curve)
    else:
        return None
    convention, options = dict(PAR), findings.source.options
    order = "mdy"
    if options.curve:
        convention |= options.model_dump(include=set(PAR), exclude_none=True)
        order = options.date_order or order
    columns = {at: {"curve": curve, "years": years, **convention} for at, years in tenors.items()}
    return Publication("US Treasury daily par yields", block, columns, order=order)


def _bank_of_england(grid: Grid) -> list[Publication]:
    title = next((cell_text(cell) for cell in grid.rows[0] if cell), "")
    if not _BANK_TITLE.fullmatch(title):
        return []
    curve = _BANK_CURVES.get(header_key(title))
    publications = []
    for block in find_blocks(grid, lambda row: row[0] == "years:"):
        tenors = {at: cell for at, cell in enumerate(block.headers) if labels.is_tenor(cell)}
        columns = {
            column: {"curve": curve, "years": round(labels.parse_tenor(cell), 6), **_ZERO}
            for column, cell in tenors.items()
            if curve
        }
        publications.append(Publication("Bank of England spot curve", block, columns, order="dmy"))
    return publications


def _eiopa_date(cell: Cell) -> datetime.date | None:
    """From a curve's code, such as EUR_30_06_2026_SWP_LLP_20_EXT_40_UFR_3.30."""
    text = cell_text(cell)
    found = find_date(text, "dmy") if "_LLP_" in text else None
    return found.date if found else None


def _eiopa(grid: Grid) -> list[Publication]:
    for index, row in enumerate(grid.rows[1:6], start=1):
        dates = {column: day for column, cell in enumerate(row) if (day := _eiopa_date(cell))}
        if not dates:
            continue
        first = min(dates)
        rows = [at for at, line in enumerate(grid.rows) if labels.is_tenor(line[first - 1])]
        has_adjustment = any(line[first - 1] == "VA" and any(line[first:]) for line in grid.rows)
        is_basic = header_key(grid.sheet) == "rfr_spot_no_va" if grid.sheet else not has_adjustment
        countries = grid.rows[index - 1]
        columns = {
            column: {"curve": f"eiopa_{header_key(countries[column])}", "date": day, **_EIOPA}
            for column, day in dates.items()
            if is_basic
        }
        block = Block(grid, index - 1, rows)
        return [Publication("EIOPA risk-free rates", block, columns, "years", first - 1)]
    return []


def read_publication(findings: Findings, publication: Publication) -> pd.DataFrame:
    block = rates.rows_with_rates(publication.block, publication.columns)
    if not block.rows:
        return pd.DataFrame()
    key, column = publication.key, publication.key_column
    order = date_order(block.cells(column)) or publication.order
    parse = partial(_parse_day_or_month, order) if key == "date" else labels.parse_tenor
    keys = findings.parse_column(block, column, key, parse)
    frame = rates.melt(findings, block, {key: keys}, publication.columns)
    frame = rates.scaled(frame[frame["rate"].notna() & (frame["rate"] != _PLACEHOLDER)])
    # Monthly averages carry the daily series' ids; only their dates, all the 1st, give them away.
    dates = set(frame["date"])
    is_monthly = publication.layout in (_FRED, _H15) and all(date.day == 1 for date in dates)
    if is_monthly := is_monthly and len(dates) > 1:
        findings.notes.append("These are monthly averages. Daily rates take their place if loaded.")
    describe_publication(findings, publication.layout, next(iter(publication.columns.values())))
    return renamed(findings, frame).assign(is_published=True, is_monthly_average=is_monthly)


def _parse_day_or_month(order: str, cell: Cell) -> datetime.date:
    return labels.first_of_month(cell) or parse_date(cell, order)


def describe_publication(findings: Findings, layout: str, facts: Facts) -> None:
    findings.layouts.append(layout)
    for name in sorted({"date", "years"} - findings.origins.keys()):
        findings.credit(name, "the headers")
    findings.credit(
        "curve", "the settings" if findings.source.options.curve else "the publisher's layout"
    )
    findings.credit("rate", f"the cells ({facts['scale']})")
    for name in ("kind", "compounding"):
        findings.credit(name, f"the publisher's convention ({facts[name]})")


def renamed(findings: Findings, frame: pd.DataFrame) -> pd.DataFrame:
    """Under the `curve` setting, if there is one."""
    if not (name := findings.source.options.curve):
        return frame
    if frame["curve"].nunique() > 1:
        raise findings.refuse_at(
            findings.source.name,
            f'holds several curves, so they cannot all be "{name}". Remove curve from [[files]].',
        )
    return frame.assign(curve=name)
