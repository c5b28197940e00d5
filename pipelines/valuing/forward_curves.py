"""Writes out the monthly discount factors of the curves in use."""

import numpy as np
import pyarrow as pa

from pipelines.engine import task
from pipelines.valuing.context import Context
from schemas.settings.bases import BEFORE_TAX

_MONTH_ENDS = np.arange(100 * 12 + 1) / 12


@task
def build_forward_curves(context: Context) -> None:
    in_use = {}
    for market, days in context.days.items():
        given = context.settings.markets[market]
        is_taxed = bool(set(given.tax) - {BEFORE_TAX})
        for basis in map(context.discount, given.discount):
            for day in days:
                for is_real, curves, is_used in (
                    (False, basis.nominal, day.has_nominal or is_taxed),
                    (True, basis.real, day.has_real),
                ):
                    dated = curves[day.quote_date]
                    if is_used and dated.curve:
                        in_use[basis.name, is_real, dated.curve_date, dated.fingerprint] = (
                            dated.curve
                        )

    store = context.store
    keys = ("discount_basis", "is_real", "curve_date", "fingerprint")
    found = store.rows(f"select rowid, {', '.join(keys)} from store.discount_curves")
    stored = {tuple(key): row_id for row_id, *key in found}
    if unused := [row_id for key, row_id in stored.items() if key not in in_use]:
        store.run(
            "delete from store.discount_curves where rowid in (select unnest($ids))", ids=unused
        )
    if new := [key for key in in_use if key not in stored]:
        columns = dict(zip(keys, map(list, zip(*new, strict=True)), strict=True))
        factors = [in_use[key].discount_factors(_MONTH_ENDS) for key in new]
        store.append("store.discount_curves", pa.table(columns | {"discount_factors": factors}))
