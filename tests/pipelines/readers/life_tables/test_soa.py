import re
from importlib.resources import files

import pytest
from pymort import MortXML

from pipelines.readers.life_tables import read_life_tables
from pipelines.readers.life_tables.soa import read_soa_table
from schemas.errors import FileRefused
from tests.pipelines.readers.sources import source_of

pytestmark = pytest.mark.filterwarnings("ignore:::pymort")


def xtbml(table_id):
    return (files("pymort") / "table_xml" / f"t{table_id}.xml").read_text(encoding="utf-8")


def by_pymort(table_id, part=0):
    return MortXML(xtbml(table_id)).Tables[part].Values["vals"].to_dict()


@pytest.mark.parametrize(
    ("table_id", "keys", "sex", "measure"),
    [
        (1501, ["age", "year"], "male", "qx"),
        (3609, ["age", "year"], "female", "improvement"),
        (2582, ["age"], "female", "qx"),
        (2334, ["age"], "male", "qx"),
        (831, ["age"], "unisex", "qx"),
    ],
)
def test_rates_match_pymorts_own_parser(table_id, keys, sex, measure):
    rows = read_soa_table(table_id)
    assert rows.set_index(keys)["rate"].to_dict() == by_pymort(table_id)
    labels = rows[["table_name", "sex", "measure"]].drop_duplicates()
    assert labels.to_numpy().tolist() == [[f"soa:{table_id}", sex, measure]]


@pytest.mark.parametrize("table_id", [428, 2360])
def test_select_rates_are_by_attained_age(table_id):
    rows = read_soa_table(table_id)
    select = rows.dropna(subset="select_age").set_index(["select_age", "age"])["rate"].to_dict()
    expected = by_pymort(table_id).items()
    assert select == {(age, age + duration - 1): rate for (age, duration), rate in expected}
    ultimate = rows[rows["select_age"].isna()].set_index("age")["rate"].to_dict()
    assert ultimate == by_pymort(table_id, part=1)


def test_a_pension_table_gives_its_healthy_annuitants():
    assert read_soa_table(3125).set_index("age")["rate"].to_dict() == by_pymort(3125, part=1)


def test_an_abridged_table_keeps_its_five_year_survival():
    rates = read_soa_table(2979).set_index("age")["rate"]
    assert 1 - (1 - rates.loc[65:69]).prod() == pytest.approx(by_pymort(2979, part=1)[65])


@pytest.mark.parametrize(
    ("table_id", "cause"),
    [(999_999, "not among"), (750, "not of mortality"), (3139, "factors"), (1440, "negative")],
)
def test_refusals(table_id, cause):
    with pytest.raises(FileRefused, match=f"^soa:{table_id}: .*{cause}"):
        read_soa_table(table_id)


def test_an_xtbml_file_traces_each_rate_to_its_line(tmp_path):
    text = xtbml(2581)
    rows = read_life_tables(source_of(tmp_path, text, "iam.xml")).rows
    assert rows.equals(read_soa_table(2581))
    at_65 = rows[rows["age"] == 65].iloc[0]
    line = text.splitlines()[at_65["source_row"] - 1]
    assert float(re.search('t="65">(.*)<', line)[1]) == at_65["rate"]


def test_a_bad_rate_in_xtbml_is_rejected(tmp_path):
    text = re.sub('t="65">[^<]*', 't="65">oops', xtbml(2581))
    (rejection,) = read_life_tables(source_of(tmp_path, text)).rejections
    assert "oops" in rejection.row_text
