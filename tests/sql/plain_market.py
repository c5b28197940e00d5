"""A synthetic pair of markets, and a month-by-month valuation of them that uses none of ours."""

import math
import random
from functools import cache
from statistics import fmean
from typing import NamedTuple

import pandas as pd
from scipy.optimize import brentq

from tests.workspaces import Study

SETTINGS = """
[mortality.people]
table = "gompertz"
base_year = 2020
improvement = 0.02
male_share = 0.6
[mortality.buyers]
table = "gompertz"
base_year = 2020
improvement = 0.02
male_share = 0.6
multiplier = 0.7
[mortality.pensioners]
table = "gompertz"
base_year = 2020
improvement = 0.02
male_share = 0.6
multiplier = 0.85
[discount.bonds]
curve = "nominal"
real_curve = "real"
[discount.flat]
rate = 0.05
real_rate = 0.02
[tax.taxed]
income_tax = 0.3
recovery_years = 20
[markets.voluntary]
population = "people"
annuitant = "buyers"
discount = ["bonds", "flat"]
tax = ["taxed"]
premium_tax = 0.01
paired_with = "compulsory"
[markets.compulsory]
population = "people"
annuitant = "pensioners"
discount = ["bonds"]
tax = ["taxed"]
"""
MULTIPLIERS = {"people": 1.0, "buyers": 0.7, "pensioners": 0.85}
PREMIUM_TAX = {"voluntary": 0.01, "compulsory": 0.0}
LAST_AGE = 110
# Nominal and real annual rates, the same at every tenor.
RATES = {
    "2023-12-28": (0.040, 0.015),
    "2023-12-29": (0.045, 0.018),
    "2024-01-02": (0.042, 0.012),
    "2024-01-03": (0.043, 0.013),
}


class Cell(NamedTuple):
    market: str = "voluntary"
    quote_date: str = "2023-12-28"
    sex: str = "male"
    age: float = 65
    premium: float = 100_000
    timing: str = "arrears"
    indexation: str = "level"
    escalation_rate: float = 0.0
    deferral_years: float = 0
    refund: str = "none"

    @classmethod
    def of(cls, row):
        given = {name: getattr(row, name) for name in cls._fields}
        return cls(**given | {"quote_date": f"{row.quote_date:%Y-%m-%d}"})


ESCALATING = {"indexation": "escalating", "escalation_rate": 0.03}
# Changes to the plainest cell, and a typical payment for each 100,000.
PRODUCTS = [
    ({}, 520),
    (ESCALATING, 350),
    ({"indexation": "inflation"}, 385),
    ({"premium": 50_000}, 505),
    ({"premium": 250_000}, 525),
    ({"refund": "cash"}, 490),
    ({"refund": "cash"} | ESCALATING, 330),
    ({"sex": "unisex"}, 500),
    ({"sex": "unisex", "refund": "cash"}, 480),
    ({"age": 80.5, "deferral_years": 2}, 1150),
    ({"age": 80.5, "deferral_years": 2, "indexation": "inflation"}, 1000),
]


def _draw_quotes():
    draw, quotes = random.Random(3), {}
    for market, timing, dates, products, generosity in (
        ("voluntary", "arrears", list(RATES)[:3], PRODUCTS, 1.0),
        ("compulsory", "advance", list(RATES)[::3], PRODUCTS[:2] + PRODUCTS[5:6], 1.04),
    ):
        for date in dates:
            for terms, typical in products:
                cell = Cell(market, date, timing=timing, **terms)
                mean = generosity * typical * cell.premium / 100_000
                rivals = "ABCD" if terms else "ABCDEFGHIJKLMN"
                quotes[cell] = {
                    name: round(mean * draw.uniform(0.96, 1.04), 2)
                    for name in rivals
                    if name == "A" or draw.random() < 0.8
                }
    # One cell changes all its insurers, and one is missing on the middle date.
    quotes[Cell(quote_date="2024-01-02", sex="unisex", refund="cash")] = {"X": 470.0, "Y": 475.0}
    del quotes[Cell(quote_date="2023-12-29", premium=50_000)]
    return quotes


# Each cell's payments, by insurer.
QUOTES = _draw_quotes()


def table_rate(sex, age):
    return min(1.0, (0.012 if sex == "male" else 0.008) * 1.1 ** (age - 65))


def death_rate(sex, age, year, multiplier):
    if age > LAST_AGE:
        return 1.0
    return min(1.0, table_rate(sex, age) * 0.98 ** (year - 2020) * multiplier)


@cache
def alive_by_month(sex, age, year, multiplier):
    if sex == "unisex":
        men, women = (alive_by_month(each, age, year, multiplier) for each in ("male", "female"))
        return [0.6 * man + 0.4 * woman for man, woman in zip(men, women, strict=True)]
    alive = [1.0]
    for attained in range(int(age), LAST_AGE + 2):
        rate = death_rate(sex, attained, year + attained - int(age), multiplier)
        for _ in range(round(12 * min(1, attained + 1 - age))):
            alive.append(alive[-1] * (1 - rate) ** (1 / 12))
    return alive


def rates_on(discount, date):
    return RATES[date] if discount == "bonds" else (0.05, 0.02)


@cache
def worth(cell, payment, mortality, discount, tax, factor=1.0, curve_date=None):
    tax_rate = 0.3 if tax == "taxed" else 0.0
    rate = rates_on(discount, curve_date or cell.quote_date)[cell.indexation == "inflation"]
    monthly = 1 + ((1 + rate) ** (1 / 12) - 1) * (1 - tax_rate)
    year = int(cell.quote_date[:4])
    alive = alive_by_month(cell.sex, cell.age, year, MULTIPLIERS[mortality] * factor)
    first_month = round(12 * cell.deferral_years) + (cell.timing == "arrears")
    epdv = paid = 0.0
    for month, chance in enumerate(alive):
        if cell.refund == "cash" and month:
            epdv += (alive[month - 1] - chance) * max(cell.premium - paid, 0) / monthly**month
        if (number := month - first_month) >= 0:
            amount = payment * (1 + cell.escalation_rate) ** (number // 12)
            taxable = max(amount - cell.premium / 240 * (number < 240), 0)
            epdv += chance * (amount - tax_rate * taxable) / monthly**month
            paid += amount
    return epdv / (cell.premium * (1 + PREMIUM_TAX[cell.market]))


def mean_worth(cell, insurers, basis, factor=1.0):
    return fmean(worth(cell, QUOTES[cell][name], *basis, factor) for name in insurers)


def cut_to_reach(target, cell, insurers, basis):
    def shortfall(factor):
        return mean_worth(cell, insurers, basis, factor) - target

    for low, high in ((0.5, 1), (1, 2), (0.01, 5)):
        if shortfall(low) * shortfall(high) <= 0:
            return 1 - brentq(shortfall, low, high, xtol=1e-7)
    return math.nan


def basis_of(row):
    return row.mortality_basis, row.discount_basis, row.tax_basis


def tidy_csv(quotes):
    rows = [
        cell._asdict() | {"insurer": name, "payment": payment, "frequency": "monthly"}
        for cell, payments in quotes.items()
        for name, payment in payments.items()
    ]
    return pd.DataFrame(rows).to_csv(index=False)


def empty_study(folder):
    """Has the tables and the curves, and no quotes."""
    study = Study(folder, SETTINGS)
    study.drop(
        "life_tables/gompertz.csv",
        "table,sex,age,qx\n"
        + "".join(
            f"gompertz,{sex},{age},{table_rate(sex, age)}\n"
            for sex in ("male", "female")
            for age in range(50, LAST_AGE + 1)
        ),
    )
    study.drop(
        "curves/flat.csv",
        "curve,date,years,rate,kind,compounding\n"
        + "".join(
            f"{curve},{date},{years},{rate},zero,annual\n"
            for date, rates in RATES.items()
            for curve, rate in zip(("nominal", "real"), rates, strict=True)
            for years in (1, 30)
        ),
    )
    return study
