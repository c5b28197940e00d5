"""Loaded tables, curves and returns, and the cohorts and forward curves built from them."""

from schemas import basis_columns as basis
from schemas.column import Column, View
from schemas.quote_columns import SOURCE_COLUMNS

_RATE_KEYS = (basis.TABLE_NAME, basis.TABLE_SEX, basis.TABLE_AGE, basis.YEAR)
# An SOA table that is named by its id comes from the pymort package, not from a load.
_RATE_SOURCE = tuple(column.or_null() for column in SOURCE_COLUMNS)

VIEWS = (
    View(
        "life_tables",
        "a loaded death rate, or one of an SOA table in use.",
        ("table_name", "sex", "age", "year", "birth_year", "select_age"),
        (*_RATE_KEYS, basis.BIRTH_YEAR, basis.SELECT_AGE, basis.QX, *_RATE_SOURCE),
    ),
    View(
        "improvement_scales",
        "a loaded rate of mortality improvement, or one of an SOA scale in use.",
        ("table_name", "sex", "age", "year"),
        (*_RATE_KEYS, basis.IMPROVEMENT_RATE, *_RATE_SOURCE),
    ),
    View(
        "yield_curves",
        "a loaded yield.",
        ("curve", "date", "years"),
        (
            *basis.YIELD_COLUMNS,
            Column(
                "is_monthly_average",
                "boolean",
                "A month's average, dated the 1st. Shown only for months without daily rates.",
            ),
            *SOURCE_COLUMNS,
        ),
    ),
    View(
        "asset_returns",
        "a loaded year of inflation and returns.",
        ("series", "year"),
        (*basis.RETURN_COLUMNS, *SOURCE_COLUMNS),
    ),
    View(
        "cohort_tables",
        "an age of a cohort in use. Unisex buyers appear as the men and women that are mixed.",
        ("mortality_basis", "sex", "birth_year", "select_age", "age"),
        (
            basis.MORTALITY_BASIS,
            basis.TABLE_SEX,
            basis.BIRTH_YEAR,
            basis.SELECT_AGE,
            basis.TABLE_AGE,
            basis.QX,
            Column("is_extrapolated", "boolean", "The table lacks this age, so it was filled in."),
        ),
    ),
    View(
        "forward_curves",
        "a month of a curve in use, over its first 100 years and with any spread.",
        ("discount_basis", "is_real", "curve_date", "month"),
        (
            basis.DISCOUNT_BASIS,
            Column("is_real", "boolean", "The curve discounts inflation-linked payments."),
            basis.CURVE_DATE,
            Column("month", "bigint", "Months after purchase, from 1."),
            Column("discount_factor", "double", "Present value of 1 paid at the month's end."),
            Column("forward_rate", "double", "Annual effective rate during the month."),
            Column(
                "zero_rate", "double", "Annual effective rate from purchase to the month's end."
            ),
        ),
    ),
)
