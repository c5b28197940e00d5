"""Life tables and improvement scales, in publishers' layouts or the user's own."""

from functools import partial

import pandas as pd

from pipelines.readers.blocks import Headers, find_blocks
from pipelines.readers.findings import Findings, NoTable, gather
from pipelines.readers.formats import Grid, sniff_format
from pipelines.readers.formats.xml import read_xml
from pipelines.readers.life_tables import soa_files
from pipelines.readers.life_tables.columns import is_header
from pipelines.readers.life_tables.conversion import COLUMNS, to_probabilities
from pipelines.readers.life_tables.labels import KEY_HEADERS
from pipelines.readers.life_tables.publishers import recognise
from pipelines.readers.life_tables.soa import soa_rates
from pipelines.readers.life_tables.table import read_table
from pipelines.readers.mending import add_setting
from pipelines.readers.reading import FrameReading, Source
from schemas.errors import FileRefused


def read_life_tables(source: Source) -> FrameReading:
    """One row a rate: `measure` is "qx" or "improvement", and `rate` is a decimal."""
    reading = gather(source, _read_file, COLUMNS)
    if "table" in reading.origins:
        reading.origins["table_name"] = reading.origins.pop("table")
    kinds = reading.rows.groupby("table_name")[["year", "birth_year"]].count()
    for name in kinds.index[kinds.all(axis="columns")]:
        raise FileRefused(
            f'{source.name}: table "{name}" has both period rates (year) and cohort rates '
            "(birth_year). Give each kind a table name of its own, or choose with sheets in "
            "[[files]]."
        )
    return reading


def _read_file(findings: Findings) -> list[pd.DataFrame]:
    if sniff_format(findings.source) == "xml":
        root = read_xml(findings.source)
        if root.tag != "XTbML":
            raise NoTable(
                f"{findings.source.name}: is XML (<{root.tag}>) but not XTbML. Check that it is "
                "in the right folder, or save the table as CSV."
            )
        findings.layouts.append("XTbML")
        return [soa_rates(findings, soa_files.from_xtbml(findings, root))]
    grids = findings.read_grids()
    if exports := list(filter(soa_files.is_soa_export, grids)):
        findings.layouts.append("Society of Actuaries table export")
        return [soa_rates(findings, soa_files.from_export(findings, grid)) for grid in exports]
    # Converted together, because one column of survivors may run on under a repeated header.
    frames = [frame for frame in _read_tables(findings, grids) if len(frame)]
    return (
        [to_probabilities(pd.concat(frames, ignore_index=True), findings.notes)] if frames else []
    )


def _read_tables(findings: Findings, grids: list[Grid]) -> list[pd.DataFrame]:
    options = findings.source.options
    headers = Headers(KEY_HEADERS, options.headers)
    blocks = [block for grid in grids for block in find_blocks(grid, partial(is_header, headers))]
    if not blocks:
        raise NoTable(
            f"{findings.source.name}: has no header with an age column and rates under it. A "
            "tidy life table has the columns table, sex, age and qx. If yours calls age something "
            f"else, {add_setting(findings.source.name, headers={'your header': 'age'})}"
        )
    file_text = " ".join(map(grids[0].row_text, range(min(len(grids[0].rows), 5))))
    publications = [recognise(findings, block, file_text) for block in blocks]
    if not any(publications):
        findings.pass_over_other_sheets(grids, [block.grid for block in blocks])
        is_alone = len({block.grid.sheet for block in blocks}) == 1
        return [read_table(findings, block, headers, None, is_alone) for block in blocks]
    frames, read = [], []
    for block, publication in zip(blocks, publications, strict=True):
        if publication and publication.facts:
            findings.layouts.append(publication.layout)
            facts = publication.facts | {"table": options.table or publication.facts["table"]}
            frames.append(read_table(findings, block, headers, facts, is_alone=True))
            read.append(block.grid)
    findings.pass_over_other_sheets(grids, read)
    return frames
