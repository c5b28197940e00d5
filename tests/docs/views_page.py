"""Writes docs/views.md from the schemas: python -m tests.docs.views_page"""

from schemas.quote_columns import CELL_COLUMNS, SOURCE_COLUMNS
from schemas.views import all_views
from tests.workspaces import ROOT

PAGE = ROOT / "docs" / "views.md"
GROUPS = {"cell": CELL_COLUMNS, "source": SOURCE_COLUMNS}

INTRODUCTION = """# Views

The views are in schema `main` of `warehouse.duckdb`. Rates and ratios are fractions, not \
percentages. A **cell** is one market, date and set of terms; insurers compete within it. \
A filter on `quote_date` keeps a query quick however long the history is.

`python -m tests.docs.views_page` writes this page from the schemas. The view `data_dictionary` \
and the comments in the database say the same.
"""


def table(columns):
    rows = (f"| `{each.name}` | {each.sql_type} | {each.description} |" for each in columns)
    return "\n".join(["| Column | Type | Meaning |", "|---|---|---|", *rows]) + "\n"


def section(view):
    columns, text = list(view.columns), view.comment
    for name, group in GROUPS.items():
        if set(group) <= set(columns):
            columns = [column for column in columns if column not in group]
            text += f" It also has the [{name} columns](#{name}-columns)."
    return f"## {view.name}\n\n{text}\n\n{table(columns)}"


def page():
    views = all_views().values()
    index = (f"| [`{view.name}`](#{view.name}) | {view.row} |" for view in views)
    return "\n".join(
        [
            INTRODUCTION,
            "\n".join(["| View | One row is |", "|---|---|", *index]) + "\n",
            *(f"## {name.title()} columns\n\n{table(group)}" for name, group in GROUPS.items()),
            *map(section, views),
        ]
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
