"""Writes out the cohort tables that the current quotes are valued on."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from pipelines.engine import task
from pipelines.valuing.context import Context
from schemas.errors import MoneysworthError
from schemas.tables import COHORT_TABLES
from schemas.validation import row_faults
from valuation.errors import CannotValue
from valuation.mortality import MortalityBasis

_BUYERS = """
with quoted as (
    select distinct contract_key, year(quote_date) as quote_year
    from store.quote_rows where is_current
),
lives as (
    select market, quote_year, unnest([sex, second_sex]) as sex, unnest([age, second_age]) as age
    from quoted join store.contracts using (contract_key)
)
select distinct mortality_basis, sex, floor(age)::integer as age, quote_year
from lives join store.bases using (market) where age is not null
"""


@task
def build_cohort_tables(context: Context) -> None:
    buyers = context.store.frame(_BUYERS)
    frames = []
    for name, lives in buyers.groupby("mortality_basis"):
        if basis := context.mortality[name].basis:
            frames += [frame.assign(mortality_basis=name) for frame in _cohorts(basis, lives)]
    cohorts = pd.concat(frames) if frames else pd.DataFrame()
    if frames and (faults := row_faults(COHORT_TABLES, cohorts)):
        position, fault = next(iter(faults.items()))
        raise MoneysworthError(
            f"[mortality.{cohorts.mortality_basis.iloc[position]}] gives an impossible cohort: "
            f"{fault}. Nothing was published. Check that basis's tables and improvement."
        )
    context.store.replace("store.cohorts", cohorts)


def _cohorts(basis: MortalityBasis, lives: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Each cohort once, from the youngest age at which it buys; with select rates, from each."""
    unisex = ("unisex",) if "unisex" in basis.tables else ("male", "female")
    starts = {
        (each, int(year - age), int(age))
        for sex, age, year in zip(lives.sex, lives.age, lives.quote_year, strict=True)
        for each in (unisex if sex == "unisex" else (sex,))
    }
    done = set()
    for sex, birth_year, age in sorted(starts):
        select_age = age if basis.is_select else None
        if (sex, birth_year, select_age) in done:
            continue
        # A cohort that cannot be built is explained, quote by quote, in unvalued_quotes.
        with suppress(CannotValue):
            cohort = basis.cohort(sex, birth_year, age)
            done.add((sex, birth_year, select_age))
            yield pd.DataFrame(
                {
                    "sex": sex,
                    "birth_year": birth_year,
                    "select_age": select_age,
                    "age": cohort.ages,
                    "qx": cohort.qx,
                    "is_extrapolated": cohort.is_extrapolated,
                }
            )
