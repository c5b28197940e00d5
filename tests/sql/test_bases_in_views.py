"""Each kind of basis, from the settings to the views, against sums over years. All synthetic."""

import pytest
from pytest import approx

from tests.workspaces import SIMPLE_TABLE, Study, quotes_csv

MORTALITY = {
    "between": 'table = "people"\nbase_year = 2000\nlater_table = "later"\nlater_year = 2020\n'
    "interpolate_to = 2010\nimprovement = 0.01",
    "moving": 'table = "people"\nbase_year = 2010\nlater_table = "later"\nlater_year = 2030',
    "select": 'table = "select"',
    "rated": 'table = "people"\nhealth = { smoker = 2 }',
}
SETTINGS = "".join(f"[mortality.{name}]\n{text}\n" for name, text in MORTALITY.items()) + (
    """
[discount.corporate]
curve = "government"
spread_curve = "baa"
[discount.yearly]
rate = 0.05
real_rate = 0.02
yearly_indexation = true
[tax.quarter]
income_tax = 0.25
recovery_years = 20
[markets.tables]
population = "people"
other_mortality = ["between", "moving", "select"]
discount = ["flat"]
[markets.health]
population = "rated"
discount = ["flat"]
[markets.rates]
population = "people"
discount = ["corporate"]
[markets.indexed]
population = "people"
discount = ["flat", "yearly"]
[markets.taxed]
population = "people"
discount = ["flat"]
tax = ["quarter"]
"""
)
YEARLY = {"frequency": "annual", "payment": 9000}
YEARS = range(1, 56)


@pytest.fixture(scope="module")
def valued(tmp_path_factory):
    study = Study.simple(tmp_path_factory.mktemp("bases"), SETTINGS)
    study.drop(
        "life_tables/later.csv", SIMPLE_TABLE.replace("people", "later").replace("5\n", "2\n")
    )
    study.drop(
        "life_tables/select.csv",
        "table,sex,age,select_age,qx\nselect,male,65,65,0.01\nselect,male,66,65,0.02\n"
        "select,male,66,66,0.015\nselect,male,67,66,0.025\n"
        + "".join(f"select,male,{age},,0.05\n" for age in range(60, 120)),
    )
    curves = [
        ("government", day, years, rate)
        for day, rate in (("14", 0.04), ("21", 0.03))
        for years in (1, 10, 30)
    ]
    curves += [("baa", "14", 30, 0.055), ("baa", "21", 30, 0.05), ("baa", "22", 30, 0.09)]
    study.drop(
        "curves/rates.csv",
        "curve,date,years,rate,kind,compounding\n"
        + "".join("{},2024-03-{},{},{},zero,annual\n".format(*row) for row in curves),
    )
    quotes = [
        *({"market": "tables", "age": age} for age in (65, 66)),
        *({"market": "health", "health": health} for health in ("smoker", "enhanced")),
        *({"market": "rates", "quote_date": f"2024-03-{day}"} for day in (14, 21)),
        {"market": "indexed", "indexation": "inflation", "frequency": "monthly", "payment": 600},
        {"market": "taxed"},
    ]
    study.drop("quotes/a.csv", quotes_csv(*(YEARLY | quote for quote in quotes)))
    study.refresh()
    assert study.rows("from unvalued_quotes") == study.rows("from rejected_rows") == []
    return study


def annuity(death_rates, rate=0.05):
    alive, total = 1.0, 0.0
    for year, qx in enumerate(death_rates, 1):
        alive *= 1 - qx
        total += alive / (1 + rate) ** year
    return total


def factor(study, where):
    return study.value(f"select epdv / payment from moneys_worth where {where}")


def test_two_dated_tables_interpolated_to_a_year_and_then_improved(valued):
    rates = [(0.05 * 0.02) ** 0.5 * 0.99 ** (2023 + year - 2010) for year in YEARS]
    assert factor(valued, "mortality_basis = 'between' and age = 65") == approx(annuity(rates))


def test_two_dated_tables_read_along_the_diagonal(valued):
    rates = [0.05 * 0.4 ** min((2023 + year - 2010) / 20, 1) for year in YEARS]
    assert factor(valued, "mortality_basis = 'moving' and age = 65") == approx(annuity(rates))


@pytest.mark.parametrize(("age", "select_rates"), [(65, [0.01, 0.02]), (66, [0.015, 0.025])])
def test_select_rates_run_from_the_purchase_age(valued, age, select_rates):
    rates = select_rates + [0.05] * (118 - age)
    where = f"mortality_basis = 'select' and age = {age}"
    assert factor(valued, where) == approx(annuity(rates))
    survival = valued.value(f"select survival_to_70 from mortality_comparison where {where}")
    assert survival == approx((1 - rates[0]) * (1 - rates[1]) * 0.95 ** (68 - age))


def test_further_bases_have_the_role_other_and_no_selection_cost(valued):
    assert valued.rows(
        """select distinct mortality_basis, mortality_role from market_moneys_worth
        where market = 'tables' order by all"""
    ) == [("between", "other"), ("moving", "other"), ("people", "population"), ("select", "other")]
    assert valued.rows("from selection_cost") == []


def test_a_health_class_takes_its_multiplier_or_is_flagged(valued):
    assert factor(valued, "health = 'smoker'") == approx(annuity([0.1] * 55))
    assert factor(valued, "health = 'enhanced'") == approx(annuity([0.05] * 55))
    assert valued.column(
        """select quotes.health from quote_flags join quotes using (quote_id)
        where flag = 'valued_as_standard_health'"""
    ) == ["enhanced"]


@pytest.mark.parametrize(("date", "rate"), [("2024-03-14", 0.055), ("2024-03-21", 0.05)])
def test_the_spread_is_that_of_the_quotes_date(valued, date, rate):
    where = f"market = 'rates' and quote_date = '{date}'"
    assert factor(valued, where) == approx(annuity([0.05] * 55, rate))


def test_yearly_indexation_fixes_each_years_payments_in_money(valued):
    months = range(1, 12 * 55 + 1)
    smooth = sum((0.95 / 1.02) ** (month / 12) for month in months)
    stepped = sum((0.95 / 1.05) ** (m / 12) * (1.05 / 1.02) ** ((m - 1) // 12) for m in months)
    assert factor(valued, "market = 'indexed' and discount_basis = 'flat'") == approx(smooth)
    assert factor(valued, "discount_basis = 'yearly'") == approx(stepped)


def test_after_tax_value_and_rate_of_return(valued):
    def epdv(rate):
        monthly = 1 + 0.75 * ((1 + rate) ** (1 / 12) - 1)
        kept = {year: 9000 - 0.25 * (9000 - 5000 * (year <= 20)) for year in YEARS}
        return sum(amount * (0.95 / monthly**12) ** year for year, amount in kept.items())

    ((found, irr),) = valued.rows("select epdv, irr from moneys_worth where tax_basis = 'quarter'")
    assert found == approx(epdv(0.05))
    assert epdv(irr) == approx(100_000)


def test_baa_less_the_ten_year_from_freds_files(tmp_path, shared):
    """On 1 May 1995 they were 8.57% and 7.09%, the spread of Mitchell and others (1999)."""
    study = Study.simple(tmp_path)
    study.add_settings(
        '[discount.dated]\ncurve = "fred_treasury"\nspread_curve = "fred_baa"\n'
        '[discount.fixed]\ncurve = "fred_treasury"\nspread = 0.0148'
    )
    study.change_settings('["flat"]', '["dated", "fixed"]')
    for series in ("DBAA", "DGS1", "DGS10", "DGS30"):
        header, *days = (shared / "publishers" / "fred" / f"{series}.csv").read_text().splitlines()
        in_1995 = [day for day in days if day.startswith("1995")]
        study.drop(f"curves/{series}.csv", "\n".join([header, *in_1995]))
    study.drop("quotes/a.csv", quotes_csv({"quote_date": "1995-05-01"}))
    study.refresh()
    dated, fixed = (
        factor(study, f"mortality_basis = 'people' and discount_basis = '{name}'")
        for name in ("dated", "fixed")
    )
    assert dated == approx(fixed, rel=1e-12)
