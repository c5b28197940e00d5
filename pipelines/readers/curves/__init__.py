"""Yield curves, in publishers' layouts or the user's own."""

from functools import partial

import pandas as pd

from pipelines.readers.blocks import Headers, find_blocks
from pipelines.readers.curves.labels import COLUMNS, KEY_HEADERS
from pipelines.readers.curves.publishers import read_publication, recognise
from pipelines.readers.curves.table import is_header, read_table
from pipelines.readers.curves.treasury_xml import read_treasury_xml
from pipelines.readers.findings import Findings, NoTable, gather
from pipelines.readers.formats import sniff_format
from pipelines.readers.mending import add_setting
from pipelines.readers.reading import FrameReading, Source


def read_curves(source: Source) -> FrameReading:
    """One row a yield, with `rate` as a decimal."""
    return gather(source, _read_file, COLUMNS)


def _read_file(findings: Findings) -> list[pd.DataFrame]:
    source = findings.source
    if sniff_format(source) == "xml":
        return [read_treasury_xml(findings)]
    grids = findings.read_grids()
    if publications := [one for grid in grids for one in recognise(findings, grid)]:
        wanted = [publication for publication in publications if publication.columns]
        if not wanted:
            raise NoTable(
                f"{source.name}: is in the layout of the {publications[0].layout}, but holds none "
                "of the nominal or real spot curves that are read. Download those."
            )
        findings.pass_over_other_sheets(grids, [one.block.grid for one in wanted])
        return [read_publication(findings, publication) for publication in wanted]
    headers = Headers(KEY_HEADERS, source.options.headers)
    blocks = [block for grid in grids for block in find_blocks(grid, partial(is_header, headers))]
    if not blocks:
        raise NoTable(
            f"{source.name}: has no header with dates or tenors and rates under it. A tidy curve "
            "has the columns curve, date, years, rate, kind and compounding. If yours calls them "
            f"something else, {add_setting(source.name, headers={'your header': 'years'})}"
        )
    findings.pass_over_other_sheets(grids, [block.grid for block in blocks])
    is_alone = len({block.grid.sheet for block in blocks}) == 1
    return [read_table(findings, block, headers, is_alone) for block in blocks]
