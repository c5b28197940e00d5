"""The same annuity in different markets."""

import datetime

from dashboard import drawing, prose, showing, wording
from dashboard.gaps import example_from, is_valued
from dashboard.prose import Card
from dashboard.selecting import DAYS, point_elsewhere, select
from dashboard.selection import CELL, RATES, Selection
from dashboard.wording import percent

_VALUES = ("population_moneys_worth", "annuitant_moneys_worth")


def _nearest_days(chosen: Selection) -> dict[str, datetime.date]:
    """Each market's date nearest the chosen one."""
    farthest_first = sorted(
        DAYS.rows(), key=lambda day: abs(day["quote_date"] - chosen["quote_date"]), reverse=True
    )
    return {day["market"]: day["quote_date"] for day in farthest_first}


def _show_all(chosen: Selection) -> None:
    dates, pairs = [], []
    for index, (market, date) in enumerate(sorted(_nearest_days(chosen).items())):
        chosen = chosen.plus({f"market_{index}": market, f"date_{index}": date})
        dates.append(f"$date_{index}")
        pairs.append(f"($market_{index}, $date_{index})")
    # The condition on dates alone lets the warehouse skip the rest of history.
    query = chosen.query(f"""
        with nearest as (
            select *, (abs(premium - $premium), timing != $timing, cell_id) as distance
            from market_moneys_worth
            where product = $product
            and {chosen.where("age")}
            and tax_basis = 'none'
            and quote_date in ({", ".join(dates)})
            and (market, quote_date) in ({", ".join(pairs)})
        )
        select
            printf(
                '%s, %s, %s, on %s', market, strftime(quote_date, '%b %Y'), sex, discount_basis
            ) as market_and_basis,
            arg_min(moneys_worth, distance) filter (mortality_role = 'population')
                as population_moneys_worth,
            arg_min(moneys_worth, distance) filter (mortality_role = 'annuitant')
                as annuitant_moneys_worth,
            arg_min(premium, distance) as premium
        from nearest
        group by market, quote_date, sex, discount_basis
        order by quote_date desc, market, discount_basis, sex != 'male', sex
    """)
    showing.chart(
        "This product in every market",
        f"{chosen.words('product', 'age')} · Before tax · Each market's nearest date and "
        "premium, on its own mortality",
        query,
        lambda frame: drawing.bars(
            frame, "market_and_basis", *_VALUES, unit="moneys_worth", mark=1
        ),
        "The gap between each two bars is the selection cost. The dashed line is the premium.",
    )


def _show_pair(chosen: Selection) -> None:
    cell = f"from market_selection\n        where {chosen.where(*CELL, *RATES)}"
    pair = chosen.query(f"select * {cell}").first()
    if not pair:
        point_elsewhere(
            "For a like-for-like comparison, such as voluntary against compulsory, set "
            'paired_with = "another_market" for this market in moneysworth.toml. Both must quote '
            "the same terms, from the same insurers, within a month of each other.",
            example_from("market_selection", "true", "discount_basis", "tax_basis"),
        )
        return
    ratio = pair["selection_cost_ratio"]
    prose.lead(f"{pair['market']} against {pair['paired_market']}, on the insurers in both.")
    prose.cards(
        [
            Card(
                "Gap in money's worth",
                percent(pair["moneys_worth_gap"]),
                f"How much more of the premium an average person gets in {pair['paired_market']}.",
            ),
            Card(
                "Ratio of selection costs",
                "n/a" if ratio is None else f"{ratio:.2f}",
                f"That of {pair['paired_market']} over that of {pair['market']}.",
            ),
            Card(
                "Equivalent cut in death rates",
                percent(pair["death_rate_cut"], 0),
                "How much lower they would have to be to close the gap.",
            ),
        ]
    )
    query = chosen.query(f"""
        select market, population_moneys_worth, annuitant_moneys_worth, selection_cost
        {cell}
        union all
        select
            paired_market, paired_population_moneys_worth, paired_annuitant_moneys_worth,
            paired_selection_cost
        {cell}
    """)
    showing.chart(
        "The paired markets",
        f"{chosen.words(*CELL, *RATES)} · Paired with {wording.day(pair['paired_quote_date'])}",
        query,
        lambda frame: drawing.bars(frame, "market", *_VALUES, unit="moneys_worth", mark=1),
    )


def show() -> None:
    prose.title("Markets", "The same annuity in different markets.")
    chosen = select(*CELL, *RATES)
    if is_valued(chosen):
        _show_all(chosen)
        _show_pair(chosen)
