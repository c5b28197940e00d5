"""Holds every public view to what schemas/views declares."""

import duckdb
import pytest
import sqlalchemy

import warehouse
from schemas.views import all_views
from tests.workspaces import Study, quotes_csv
from warehouse.sql_files import sql_in

VIEWS = list(all_views().values())


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """Has rows in the views that the demo leaves empty."""
    study = Study.simple(tmp_path_factory.mktemp("troubled"))
    study.drop("quotes/a.csv", quotes_csv({}, {"age": "old"}, {"market": "mars"}, {"age": 20}))
    study.drop("quotes/b.csv", quotes_csv({"payment": 810}))
    study.drop("returns/r.csv", "series,year,inflation,bills,bonds,stocks\nr,2000,2%,3%,4%,5%\n")
    study.refresh()
    return study


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.name)
def test_a_view_has_its_declared_types_grain_and_nulls(view, demo, troubled):
    described = [(name, kind.lower()) for name, kind, *_ in demo.rows(f"describe {view.name}")]
    assert described == [(column.name, column.sql_type) for column in view.columns]
    for study in (demo, troubled):
        rows = study.frame(f"from {view.name}")
        assert not rows.duplicated(list(view.grain)).any()
        required = [column.name for column in view.columns if not column.nullable]
        assert [name for name in required if rows[name].isna().any()] == []


def test_every_file_in_sql_views_is_declared():
    assert sql_in("views").keys() == all_views().keys()


def test_every_view_and_column_has_the_comment_that_the_dictionary_shows(demo):
    in_main = "schema_name = 'main' and database_name = 'warehouse' and not internal"
    columns = demo.rows(
        f"select table_name, column_name, data_type, comment from duckdb_columns() where {in_main}"
    )
    listed = demo.rows("select view_name, column_name, data_type, description from data_dictionary")
    assert sorted(columns) == sorted(listed)
    assert all(comment for *_, comment in columns)
    comments = demo.column(f"select comment from duckdb_views() where {in_main}")
    assert len(comments) == len(VIEWS)
    assert all(comment.startswith("One row is") for comment in comments)


def test_views_work_under_whatever_name_the_file_is_attached(demo):
    with duckdb.connect() as connection:
        connection.execute(f"attach '{demo.workspace.warehouse_file}' as other (read_only)")
        for view in VIEWS:
            rows = connection.sql(f"from other.{view.name}").fetchall()
            assert len(rows) == demo.value(f"select count(*) from {view.name}")


def test_sqlalchemy_reflects_the_views(demo):
    columns = sqlalchemy.inspect(warehouse.engine(demo.root)).get_columns("selection_cost")
    assert {"cell_id", "insurer_load"} <= {column["name"] for column in columns}


def test_the_file_is_in_a_format_that_older_clients_open(demo):
    tags = demo.value("select tags from duckdb_databases() where database_name = 'warehouse'")
    assert tags["storage_version"].startswith("v1.4.0")
