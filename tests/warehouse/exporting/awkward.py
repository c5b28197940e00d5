"""A synthetic workspace with values that exports tend to spoil."""

import datetime
import math

import duckdb

from tests.workspaces import Study, quotes_csv
from warehouse.exporting import export_views

INSURERS = ["Acme", "=1+1", "<script>", "[red]", "Société £"]
FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "＝1+1"]
TEXTS = [
    *FORMULAS,
    *(None, "", "NULL", r"\N", "a\\", 'say "no"', "it's", "a,b", "one\ntwo", "one\n\\.\ntwo"),
    *("{=1+1}", "<r>&</r>", "mailto:a", "007", "100%s :name", " é漢😀 "),
]
FIGURES = [None, math.nan, math.inf, -math.inf, -0.1, 1 / 3, 5e-324, 1e300]
DAY, MOMENT = datetime.date(2024, 3, 14), datetime.datetime(2024, 3, 14, 9, 30, 5)
SAMPLES = [
    (number, text, FIGURES[number % len(FIGURES)], DAY, MOMENT, number % 2 == 0)
    for number, text in enumerate(TEXTS)
]
_COLUMNS = {
    "number": "bigint",
    "text": "varchar",
    "figure": "double",
    "day": "date",
    "moment": "timestamp",
    "is_even": "boolean",
}


def set_view(study, name, select):
    """Adds or changes a published view, as another version of moneysworth might."""
    with duckdb.connect(study.workspace.warehouse_file) as connection:
        connection.execute(f"create or replace view main.{name} as {select}")
        connection.execute("delete from store.dictionary where view_name = ?", [name])
        connection.execute(
            f"""insert into store.dictionary by name
            select '{name}' as view_name, 'One row is 100% a sample.' as view_description,
                column_name, column_type as data_type, 'It''s \\ :a %s.' as description
            from (describe main.{name})"""
        )


def make_awkward(folder):
    study = Study.simple(folder)
    study.drop("quotes/day.csv", quotes_csv(*({"insurer": name} for name in INSURERS)))
    study.refresh()
    with duckdb.connect(study.workspace.warehouse_file) as connection:
        columns = ", ".join(map(" ".join, _COLUMNS.items()))
        connection.execute(f"create table store.samples ({columns})")
        as_text = [(*row[:2], row[2] and repr(row[2]), *row[3:]) for row in SAMPLES]
        connection.executemany("insert into store.samples values (?, ?, ?, ?, ?, ?)", as_text)
    set_view(study, "samples", "from store.samples")
    return study


def export(study, *destinations, views=(), file_format=None, schema="moneysworth", **options):
    return export_views(
        study.workspace,
        list(map(str, destinations)),
        relative_to=study.root,
        file_format=file_format,
        view_names=views,
        schema=schema,
        **options,
    )
