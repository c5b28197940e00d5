"""Random quotes, laid out at random, must read back as the same quotes."""

import datetime
import html
import random
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pipelines.readers.quotes.helper import PLAIN, as_csv, as_workbook, read

PRODUCTS = {
    "Life only": {},
    "Life & 10 yrs certain": {"guarantee_years": 10},
    "Single life, 60 months guaranteed": {"guarantee_years": 5},
    "Life with cash refund": {"refund": "cash"},
    "Single life, RPI": {"indexation": "inflation"},
    "Life, 2% COLA": {"indexation": "escalating", "escalation_rate": 0.02},
    "Term certain (15-yr)": {"guarantee_years": 15, "term_years": 15},
    "Joint life 50%, level": {"survivor_share": 0.5},
    "Joint & 66⅔% survivor": {"survivor_share": 2 / 3},
    "Smoker, 5 year guarantee": {"health": "smoker", "guarantee_years": 5},
}
VALUES = {
    "insurer": ["Aviva", "Canada Life", "Legal & General", "New York Life", "Acme Insurance"],
    "age": [55, 60, 65, 70, 75, 80],
    "sex": ["male", "female"],
    "product": list(PRODUCTS),
    "premium": [50_000, 100_000, 250_000],
    "quote_date": [datetime.date(2024, month, 13 + month) for month in (1, 3, 11)],
}
HEADERS = {
    "insurer": ["Company", "Provider", "CARRIER"],
    "age": ["Age", "Issue age"],
    "sex": ["Sex", "Gender"],
    "product": ["Annuity type", "Product"],
    "premium": ["Premium", "Purchase price"],
    "quote_date": ["Date", "Rates as of"],
}
SPELLINGS = {
    "insurer": ["{}"],
    "age": ["Age {}", "{} years old", "aged {}"],
    "sex": ["{}"],
    "product": ["{}"],
    "premium": ["${:,}", "£{:,} purchase price", "Premium of ${}"],
    "quote_date": ["{:%d %B %Y}", "{:%b %d, %Y}", "{}", "{:%d.%m.%Y}"],
}
# By title: the figure for a monthly payment and a premium.
UNITS = {
    "Monthly income": lambda payment, premium: payment,
    "Annual income, paid monthly": lambda payment, premium: payment * 12,
    "Monthly income per $1,000": lambda payment, premium: payment * 1000 / premium,
    "Payout rate (%), paid monthly": lambda payment, premium: payment * 1200 / premium,
}


class RandomSheet:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.format = rng.choice(["csv", "csv", "tsv", "semicolon", "html", "xlsx"])
        spots = ["down", "down", "down", "across", "across", "stacked", "title", "title"]
        spots += ["footnote", "name", *["sheet"] * (self.format == "xlsx")]
        others = rng.sample(spots[1:], len(VALUES) - 1)
        self.spot = dict(zip(rng.sample(list(VALUES), len(VALUES)), ["down", *others], strict=True))
        self.values = {
            axis: rng.sample(VALUES[axis], 1 if spot in ("title", "footnote", "name") else 2)
            for axis, spot in self.spot.items()
        }
        self.spelling = {axis: rng.choice(forms) for axis, forms in SPELLINGS.items()}
        self.header = {axis: rng.choice(names) for axis, names in HEADERS.items()}
        self.unit = rng.choice(list(UNITS))
        self.says_once = rng.random() < 0.5
        self.has_bare_ages = rng.random() < 0.5
        self.margin = [None] * rng.choice([0, 0, 1])
        self.expected = []

    def axes(self, spot):
        return [axis for axis in self.spot if self.spot[axis] == spot]

    def cases(self, spot):
        axes = self.axes(spot)
        return [dict(zip(axes, one, strict=True)) for one in product(*map(self.values.get, axes))]

    def words(self, case):
        return [self.spelling[axis].format(value) for axis, value in case.items()]

    def labels(self, cases):
        """Each case's cells. An outer label may stand only at the start of its group."""
        rows = [self.words(case) for case in cases]
        for index, (row, case) in enumerate(zip(rows, cases, strict=True)):
            for level, axis in enumerate(case):
                start = list(case.values())[: level + 1]
                is_repeat = index and list(cases[index - 1].values())[: level + 1] == start
                if axis == "age" and self.has_bare_ages and self.spot[axis] == "down":
                    row[level] = case[axis]
                if self.says_once and is_repeat:
                    row[level] = None
        return rows

    def figure(self, case):
        if self.rng.random() < 0.1 and self.expected:
            return self.rng.choice(["-", "n/a"])
        payment = case["premium"] * self.rng.randrange(3001, 9000) / 1_000_000
        terms = {**PLAIN, **case, **PRODUCTS[case["product"]], "payment": payment}
        if terms["survivor_share"]:
            other = {"male": "female", "female": "male"}[case["sex"]]
            terms.update(second_sex=other, second_age=case["age"], reduces_on="primary")
        del terms["product"]
        self.expected.append(terms)
        figure = round(UNITS[self.unit](payment, case["premium"]), 6)
        if self.format == "semicolon":
            return f"{figure:.4f}".replace(".", ",")
        return figure if self.format == "xlsx" else f"{figure:,.4f}"

    def table(self, case):
        down, across = self.cases("down"), self.cases("across")
        corner = [self.header[axis] for axis in self.axes("down")]
        levels = list(zip(*self.labels(across), strict=True)) or [["Income"]]
        rows = [[*[None] * len(corner), *level] for level in levels]
        rows[self.rng.choice([0, -1])][: len(corner)] = corner
        for labels, row in zip(self.labels(down), down, strict=True):
            rows.append([*labels, *(self.figure({**case, **row, **column}) for column in across)])
        return rows

    def sheet(self, case):
        title, footnote = self.cases("title")[0], self.cases("footnote")[0]
        rows = [["Annuity survey"], [self.unit], *([words] for words in self.words(title))]
        for stacked in self.cases("stacked"):
            rows += [[]] * self.rng.randrange(2) + [self.words(stacked)]
            rows += self.table({**case, **title, **footnote, **stacked})
        rows += [[f"{words}."] for words in self.words(footnote)]
        return [self.margin + row for row in rows]

    def file(self):
        named = self.cases("name")[0]
        sheets = {
            "".join(self.words(case))[:31] or "Sheet1": self.sheet({**named, **case})
            for case in self.cases("sheet")
        }
        name = f"{''.join(self.words(named)) or 'rates'}.{self.format[:4]}"
        if self.format == "xlsx":
            return name, as_workbook(sheets)
        if self.format == "html":
            cells = (
                "".join(f"<td>{html.escape(str(cell or ''))}" for cell in row)
                for row in sheets["Sheet1"]
            )
            return name, f"<html><table><tr>{'<tr>'.join(cells)}</table></html>"
        return name, as_csv(sheets["Sheet1"], {"csv": ",", "tsv": "\t"}.get(self.format, ";"))


def in_order(quotes):
    return sorted(quotes, key=lambda one: [str(one[name]).removesuffix(".0") for name in PLAIN])


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_random_quotes_in_a_random_layout_read_back_the_same(seed):
    sheet = RandomSheet(seed)
    if sheet.spot["product"] == "sheet":
        sheet.values["product"] = [name for name in sheet.values["product"] if len(name) < 32]
    name, content = sheet.file()

    result = read(content, name, given={"market": "us"})

    assert result.reasons == {}
    found, expected = in_order(result.cells.values()), in_order(sheet.expected)
    for quote in expected:
        quote["payment"] = pytest.approx(quote["payment"], rel=1e-9)
    assert found == expected
