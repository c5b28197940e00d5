"""How long buyers live on each mortality basis."""

from dataclasses import replace

from schemas import basis_columns as basis
from schemas import quote_columns as quote
from schemas.column import Column, View
from schemas.views.results import figure

SURVIVAL_AGES = range(70, 101, 5)

VIEWS = (
    View(
        "mortality_comparison",
        "a quoted sex, whole age and year on one of a market's mortality bases, against its "
        "population basis. Unisex buyers also appear as men and as women.",
        ("market", "mortality_basis", "sex", "age", "year"),
        (
            quote.MARKET,
            basis.MORTALITY_BASIS,
            basis.MORTALITY_ROLE,
            Column("reference_basis", "varchar", "The market's population basis."),
            basis.TABLE_SEX,
            replace(basis.TABLE_AGE, description="The buyer's age at the last birthday."),
            Column("year", "integer", "The calendar year of the quotes."),
            figure("life_expectancy_years", "Mean remaining lifetime of the buyer's cohort."),
            figure("extra_years", "Life expectancy less that on the reference basis.", True),
            *(
                figure(f"survival_to_{age}", f"Chance of reaching {age}; null if older.", True)
                for age in SURVIVAL_AGES
            ),
            figure(
                "actual_to_expected",
                "Deaths at these rates over deaths at the reference's, among its survivors.",
                True,
            ),
            figure(
                "equivalent_interest_rate",
                "Rate at which a life annuity is worth what it is at 5% on the reference basis.",
                True,
            ),
        ),
    ),
)
