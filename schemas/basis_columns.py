"""The columns that describe life tables, curves, returns and the bases built on them."""

from dataclasses import replace

from schemas import quote_columns
from schemas.column import Column
from schemas.vocabulary import WORDS


def _year(name: str, description: str, nullable: bool = True) -> Column:
    return Column(name, "integer", description, nullable, at_least=1600, at_most=2300)


def _return(name: str, description: str) -> Column:
    return Column(name, "double", f"{description}, as a fraction.", True, above=-1, at_most=3)


MORTALITY_BASIS = Column("mortality_basis", "varchar", "The `[mortality]` basis in the settings.")
MORTALITY_ROLE = Column(
    "mortality_role", "varchar", "The basis's role in its market: population, annuitant or other."
)
DISCOUNT_BASIS = Column("discount_basis", "varchar", "The `[discount]` basis in the settings.")
TAX_BASIS = Column("tax_basis", "varchar", "The `[tax]` basis; 'none' is before tax.")
BASIS_COLUMNS = (MORTALITY_BASIS, MORTALITY_ROLE, DISCOUNT_BASIS, TAX_BASIS)
CURVE_DATE = Column("curve_date", "date", "Date of the curve used; null for a flat rate.", True)

TABLE_NAME = Column("table_name", "varchar", "The name by which the settings refer to the table.")
TABLE_SEX = replace(quote_columns.SEX, description="Whose rates: male, female or unisex.")
TABLE_AGE = Column("age", "integer", "Age at the start of the year.", at_least=0, at_most=150)
YEAR = _year("year", "Calendar year of a period rate, if known.")
BIRTH_YEAR = _year("birth_year", "Year of birth of a cohort.")
SELECT_AGE = Column(
    "select_age", "integer", "Age at purchase, for select rates; else null.", True, at_least=0
)
QX = Column("qx", "double", "Probability of dying within the year.", at_least=0, at_most=1)
IMPROVEMENT_RATE = Column(
    "improvement_rate", "double", "Yearly fall in qx, as a fraction.", at_least=-0.5, at_most=0.5
)

CURVE = Column("curve", "varchar", "The name by which the settings refer to the curve.")
YIELD_COLUMNS = (
    CURVE,
    Column("date", "date", "The day of the yield."),
    Column("years", "double", "Tenor in years.", above=0, at_most=200),
    Column("rate", "double", "The yield, as a fraction.", at_least=-0.2, at_most=0.6),
    Column("kind", "varchar", "zero, par or forward.", words=WORDS["kind"]),
    Column(
        "compounding", "varchar", "annual, semiannual or continuous.", words=WORDS["compounding"]
    ),
)

SERIES = Column("series", "varchar", "The name of the series of returns.")
RETURN_COLUMNS = (
    SERIES,
    _year("year", "The calendar year of the returns.", nullable=False),
    _return("inflation", "Rise in consumer prices"),
    _return("bills", "Nominal return on Treasury bills"),
    _return("bonds", "Nominal return on long government bonds"),
    _return("stocks", "Nominal return on stocks"),
)

EPDV = Column("epdv", "double", "Expected present discounted value of the payments.", at_least=0)
MONEYS_WORTH = Column("moneys_worth", "double", "epdv over the premium with its premium tax.")
IRR = Column(
    "irr",
    "double",
    "Annual effective rate at which money's worth is 1; null if no rate gives that.",
    nullable=True,
)
DURATION_YEARS = Column(
    "duration_years",
    "double",
    "Mean time of the payments, weighted by present value; null if nothing is paid.",
    nullable=True,
    at_least=0,
    at_most=250,
)
