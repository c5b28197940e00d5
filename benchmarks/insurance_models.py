"""Times the utility models on the papers' tables: python -m benchmarks.insurance_models"""

from time import perf_counter

from tests.published import deferral, insurance

LIMIT_SECONDS = {"wealth_equivalent_tables": 20.0, "deferral_tables": 2.0}


def time_insurance_models() -> dict[str, float]:
    """Seconds for Brown, Mitchell and Poterba's tables 10 and 11, and for Milevsky and Young's."""
    insurance.survival_of_man_65()
    insurance.equivalent_wealth.cache_clear()
    started = perf_counter()
    list(insurance.bmp_table_10())
    list(insurance.bmp_table_11())
    between = perf_counter()
    deferral.deferral_figures()
    return {
        "wealth_equivalent_tables": between - started,
        "deferral_tables": perf_counter() - between,
    }


if __name__ == "__main__":
    for name, seconds in time_insurance_models().items():
        print(f"{name}: {seconds:.2f} s, {seconds / LIMIT_SECONDS[name]:.0%} of its limit")
