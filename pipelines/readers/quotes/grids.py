"""Reading a file that fits in memory as grids, whatever its layout."""

from bisect import bisect_left
from collections.abc import Sequence

from pipelines.readers.formats import read_grids
from pipelines.readers.quotes.assembly import Assembled, assemble
from pipelines.readers.quotes.refusals import no_quotes, refuse_if_unusable
from pipelines.readers.quotes.report import make_reading
from pipelines.readers.quotes.survey import survey
from pipelines.readers.quotes.tables import find_tables
from pipelines.readers.quotes.wording import wording_for
from pipelines.readers.reading import Place, QuoteReading, Source

_NO_HEADER = "no header stands above these figures. Add one, or map it with headers in [[files]]"
_NO_AMOUNTS = (
    "no column of this table holds payments. Name one payment, or map it with headers in [[files]]"
)


def read_whole(source: Source) -> QuoteReading:
    result = Assembled()
    grids = read_grids(source)
    if not source.options.sheets and not all(grid.is_hidden for grid in grids):
        result.notes += [
            f'Sheet "{grid.sheet}" is hidden and was not read. To read it, list it under sheets '
            "in [[files]]."
            for grid in grids
            if grid.is_hidden
        ]
        grids = [grid for grid in grids if not grid.is_hidden]
    sheets = [find_tables(grid, wording_for(source.options)) for grid in grids]
    surveyed = survey(source, sheets)
    tables = [table for table in surveyed if table.layout.plan.amounts]
    if not tables:
        raise no_quotes(source)
    for table in surveyed:
        for block in table.blocks:
            if table.layout.plan.amounts:
                assemble(table.layout, block, result)
            else:
                places = (
                    Place(row, None, table.layout.sheet) for row in block.row_numbers.tolist()
                )
                result.set_aside += [(place, _NO_AMOUNTS) for place in places]
    for sheet in sheets:
        grid = sheet.grid
        result.notes += grid.notes
        if not sheet.tables:
            result.notes.append(f'Sheet "{grid.sheet}" holds no table of quotes.')
            continue
        places = (Place(grid.row_numbers[index], None, grid.sheet) for index in sheet.strays)
        result.set_aside += [(place, _NO_HEADER) for place in places]
    by_name = {grid.sheet: grid for grid in grids}

    def row_texts(places: Sequence[Place]) -> list[str]:
        found = ((by_name[place.sheet], place.row) for place in places)
        return [grid.row_text(bisect_left(grid.row_numbers, row)) for grid, row in found]

    layouts = [table.layout for table in tables]
    refuse_if_unusable(source, layouts, result, row_texts)
    return make_reading(layouts, result, row_texts)
