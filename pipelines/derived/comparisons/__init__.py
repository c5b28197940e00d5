"""Links each cell to those it is compared with, and revalues what the comparisons need."""

import pyarrow as pa

from pipelines.engine import task
from pipelines.valuing.context import Context


def derive(context: Context) -> None:
    link_cells(context)


@task
def link_cells(context: Context) -> None:
    pairs = [
        {"market": name, "paired_market": market.paired_with}
        for name, market in context.settings.markets.items()
        if market.paired_with
    ]
    context.store.replace("store.market_pairs", pa.Table.from_pylist(pairs))
    for step in ("link_cells", "match_markets"):
        context.store.run_step(step)
