"""Reads from the private copy what a refresh did."""

from pipelines.readers.reading import Place
from pipelines.report import FileResult, Report
from warehouse.store import Store


def summarize(store: Store, first_new_load: int, valuations: int) -> Report:
    files = store.rows(
        """select load_id, kind, source_file, status, rows_loaded, rows_rejected, message
        from main.loads where load_id >= $first order by load_id""",
        first=first_new_load,
    )
    rejections = store.rows(
        """select source_row, source_column, source_sheet, source_file, reason
        from store.rejections join store.loads using (load_id)
        where load_id >= $first and status = 'loaded'
        order by load_id, source_sheet, source_row, source_column limit 10""",
        first=first_new_load,
    )
    unvalued = store.rows(
        """select reason, count(*) from main.unvalued_quotes where load_id >= $first
        group by reason order by count(*) desc, reason""",
        first=first_new_load,
    )
    flagged = store.value(
        "select count(distinct quote_id) from main.quote_flags where load_id >= $first",
        first=first_new_load,
    )
    return Report(
        published=True,
        files=[FileResult(*file) for file in files],
        valuations=valuations,
        rejections=[
            f"{Place(*place).within(name)}: {reason}" for *place, name, reason in rejections
        ],
        unvalued={reason: quotes for reason, quotes in unvalued},
        flagged=flagged,
    )
