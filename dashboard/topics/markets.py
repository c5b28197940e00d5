"""The same annuity in different markets."""

from dashboard import drawing, prose, showing, wording
from dashboard.gaps import example_from, is_valued
from dashboard.prose import Card
from dashboard.selecting import DAYS, point_elsewhere, select
from dashboard.selection import CELL, RATES, Selection
from dashboard.wording import percent

_VALUES = ("population_moneys_worth", "annuitant_moneys_worth")


def _nearest_days(chosen: Selection) -> dict[str, object]:
    """Each market's date nearest the chosen one, as numbered parameters."""
    by_distance = sorted(
        DAYS.rows(), key=lambda day: -abs(day["quote_date"] - chosen["quote_date"])
    )
    nearest = {day["market"]: day["quote_date"] for day in by_distance}
    days = list(enumerate(sorted(nearest.items())))
    return {f"market_{index}": market for index, (market, _) in days} | {
        f"date_{index}": date for index, (_, date) in days
    }


def _show_all(chosen: Selection) -> None:
    days = _nearest_days(chosen)
    indexes = range(len(days) // 2)
    pairs = "\n                or ".join(
        f"market = $market_{index} and quote_date = $date_{index}" for index in indexes
    )
    query = chosen.plus(days).query(f"""
        select
            printf(
                '%s, %s, %s, on %s', market, strftime(quote_date, '%b %Y'), sex, discount_basis
            ) as market_and_basis,
            avg(moneys_worth) filter (mortality_role = 'population') as population_moneys_worth,
            avg(moneys_worth) filter (mortality_role = 'annuitant') as annuitant_moneys_worth
        from market_moneys_worth
        where product = $product
            and {chosen.where("age")}
            and tax_basis = 'none'
            and quote_date in ({", ".join(f"$date_{index}" for index in indexes)})
            and (
                {pairs}
            )
        group by market, quote_date, sex, discount_basis
        order by quote_date desc, market, discount_basis, sex != 'male', sex
    """)
    showing.chart(
        "This product in every market",
        f"{chosen.words('product', 'age')} · Before tax · Each market's nearest date, own "
        "mortality and interest rates, and mean over its premiums",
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
                f"What an average person gains in {pair['paired_market']}, as a share of premium.",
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
