"""Yearly inflation and returns: the tidy form, and Goyal and Welch's workbook."""

import datetime

import pandas as pd

from pipelines.readers import rates
from pipelines.readers.blocks import Block, Headers, find_blocks
from pipelines.readers.context import Context, Facts, split_scale
from pipelines.readers.findings import PLACE_COLUMNS, Findings, NoTable, gather
from pipelines.readers.formats import Cell, cell_text
from pipelines.readers.mending import add_setting
from pipelines.readers.reading import FrameReading, Source
from pipelines.readers.words import header_key
from schemas.vocabulary import name_key

_RETURNS = ("inflation", "bills", "bonds", "stocks")
_COLUMNS = {"series": "str", "year": "int64", **dict.fromkeys(_RETURNS, "float64")}
_HEADERS = {
    "series": "series_name name",
    "year": "yyyy calendar_year",
    "inflation": "infl inflation_rate cpi_inflation",
    "bills": "bill rfree t_bills tbills treasury_bills cash",
    "bonds": "bond ltr government_bonds long_bonds gilts",
    "stocks": "stock crsp_spvw ret equities equity shares",
}
_GOYAL_WELCH = {"yyyy", "infl", "rfree", "ltr"}


class _Headers(Headers):
    def text(self, cell: Cell) -> str:
        return split_scale(super().text(cell))[1]


def read_returns(source: Source) -> FrameReading:
    """One row a year, with decimals. What a publisher lacks is NaN."""
    return gather(source, _read_file, _COLUMNS)


def _is_goyal_welch(block: Block) -> bool:
    return set(map(header_key, block.headers)) >= _GOYAL_WELCH


def _read_file(findings: Findings) -> list[pd.DataFrame]:
    headers = _Headers(_HEADERS, findings.source.options.headers)

    def is_header(row: list[Cell]) -> bool:
        names = set(map(headers.name, row))
        return "year" in names and not names.isdisjoint(_RETURNS)

    grids = findings.read_grids()
    blocks = [block for grid in grids for block in find_blocks(grid, is_header)]
    blocks = list(filter(_is_goyal_welch, blocks)) or blocks
    if not blocks:
        raise NoTable(
            f"{findings.source.name}: has no header with years and returns under it. The columns "
            "are series, year, inflation, bills, bonds and stocks. If yours calls them something "
            f"else, {add_setting(findings.source.name, headers={'your header': 'year'})}"
        )
    findings.pass_over_other_sheets(grids, [block.grid for block in blocks])
    return [_read_table(findings, block, headers) for block in blocks]


def _parse_year(cell: Cell) -> int:
    return cell.year if isinstance(cell, datetime.date) else rates.whole_number(cell)


def _read_table(findings: Findings, block: Block, headers: Headers) -> pd.DataFrame:
    is_published = _is_goyal_welch(block)
    findings.layouts.append("Goyal and Welch's annual data" if is_published else "returns, long")
    named = rates.named_columns(block, headers)
    keys = rates.one_column_each(findings, block, named)
    if "year" not in keys or keys.keys().isdisjoint(_RETURNS):
        raise findings.refuse(block, "the years or the returns are all empty. Fill them in.")
    if not is_published:
        _account_for_columns(findings, block, named, keys)
    options = findings.source.options
    published = {"series": options.series or "goyal_welch", "scale": "decimal"}
    context = Context(
        findings, block, lambda text: split_scale(text)[0], published if is_published else None
    )
    by_row = {"year": findings.parse_column(block, keys["year"], "year", _parse_year)}
    series: Facts = {}
    if "series" in keys:
        by_row["series"] = findings.parse_column(
            block, keys["series"], "series", lambda cell: name_key(cell_text(cell))
        )
    elif not (series := context.get("series")):
        series = {"series": name_key(findings.stem)}
        findings.take_from_name("series", series["series"])
    columns = {}
    for name in filter(keys.__contains__, _RETURNS):
        stated = {} if options.scale else split_scale(cell_text(block.headers[keys[name]]))[0]
        scale = (stated or context.get("scale")).get("scale")
        columns[keys[name]] = {"name": name, "scale": scale, **series}
        findings.credit(name, f"{block.describe(keys[name])} ({scale or 'decimal'})")
    cells = rates.melt(findings, block, by_row, columns, "the return")
    if not is_published:
        cells = rates.reject_blanks(findings, block, cells, cells["rate"].isna(), "the return")
        _check_scale(findings, block, cells)
    cells = rates.scaled(cells[cells["rate"].notna()])
    years = cells.drop_duplicates("row").set_index("row")[["series", "year", *PLACE_COLUMNS]]
    return years.join(cells.pivot(index="row", columns="name", values="rate"))


def _account_for_columns(
    findings: Findings, block: Block, named: dict[int, str], keys: dict[str, int]
) -> None:
    unread = rates.other_headers(block, named)
    lacking = [name for name in _RETURNS if name not in keys]
    unexplained = [text for text in unread if text not in (findings.source.options.headers or {})]
    if lacking and unexplained:
        raise findings.refuse(
            block,
            f'no column gives {lacking[0]}, and "{unexplained[0]}" is not a known header. Map it '
            f'to "{lacking[0]}" or to "ignore":',
            headers={unexplained[0]: lacking[0]},
        )
    findings.pass_over("Columns", unread)
    if lacking:
        findings.notes.append(f"No column gives {' or '.join(lacking)}.")


def _check_scale(findings: Findings, block: Block, cells: pd.DataFrame) -> None:
    unlabelled = cells[cells["is_bare"] & cells["scale"].isna()]
    typical = unlabelled["rate"].abs().groupby(unlabelled["name"]).median()
    for name, size in typical[typical > 0.6].items():
        raise findings.refuse(
            block,
            f"{name} is typically {size:g}, which as a decimal would be {size:.0%} a year. If the "
            "figures are in percent,",
            scale="percent",
        )
