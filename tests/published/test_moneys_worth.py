import pytest

from tests.published import moneys_worth
from tests.published.moneys_worth import BUYERS, ROLES, pick
from tests.published.page import PAGE, page_text


@pytest.fixture(scope="module")
def from_papers(tmp_path_factory):
    return moneys_worth.papers_figures(tmp_path_factory.mktemp("papers"))


@pytest.fixture(scope="module")
def from_publishers(tmp_path_factory, shared):
    return moneys_worth.publishers_figures(tmp_path_factory.mktemp("publishers"), shared)


@pytest.mark.parametrize(("fixture", "count"), [("from_papers", 81), ("from_publishers", 3)])
def test_the_printed_figures_reproduce(request, fixture, count):
    held = [one for one in request.getfixturevalue(fixture) if one.tolerance is not None]
    assert [one for one in held if not one.gap <= one.tolerance] == []
    assert len(held) == count


def test_the_page_is_current(from_papers, from_publishers, insurance_figures):
    expected = page_text([*from_papers, *from_publishers, *insurance_figures])
    assert PAGE.read_text(encoding="utf-8") == expected, "Run: python -m tests.published"


LEVEL_IN_2024 = "year(quote_date) = 2024 and indexation = 'level' and guarantee_years = 0"


@pytest.mark.parametrize(
    ("market", "where", "tax", "measure", "expected"),
    [
        ("us_1995", BUYERS["man"], "none", "moneys_worth", (0.8206, 0.9194)),
        ("us_1995", BUYERS["man"], "us_28", "moneys_worth", (0.8176, 0.9284)),
        ("us_1995", BUYERS["man"], "none", "irr", (0.0463, 0.0631)),
        ("us_1995", BUYERS["couple"], "us_28", "moneys_worth", (0.8672, 0.9261)),
        ("uk_1998_compulsory", "indexation = 'level'", "none", "moneys_worth", (0.8954, 0.9427)),
        ("uk_1998_voluntary", "indexation = 'inflation'", "none", "moneys_worth", (0.7876, 0.8865)),
        ("uk_1998_voluntary", "escalation_rate = 0.05", "none", "moneys_worth", (0.8000, 0.9265)),
        ("us", BUYERS["man"], "none", "moneys_worth", (0.9167, 1.0547)),
        ("uk", f"{LEVEL_IN_2024} and second_age is null", "none", "moneys_worth", (1.0072, 1.0813)),
    ],
)
def test_the_demo_gives_an_independent_calculations_values(
    demo, market, where, tax, measure, expected
):
    cell = {"market": market, "age": 65, "health": "standard", "tax_basis": tax}
    for view in ("moneys_worth", "market_moneys_worth"):
        found = [pick(demo, measure, view, where, mortality_role=role, **cell) for role in ROLES]
        assert found == pytest.approx(expected, abs=0.0002)
