"""Money's worth over time, and why it changed."""

import datetime

from dashboard import drawing, prose, showing, wording
from dashboard.gaps import HOW_TO_SUPPLY, example_with_several, is_valued
from dashboard.selecting import choose, point_elsewhere, select
from dashboard.selection import BASIS, CELL, TERMS, Selection

_PERIOD_DAYS = {
    "The previous date": 1,
    "A week earlier": 7,
    "A month earlier": 30,
    "Three months earlier": 91,
    "A year earlier": 365,
    "The first date": 100_000,
}
_PARTS = ("price_part", "interest_part", "mortality_part", "entry_part", "exit_part")
_FIXED = ("market", *TERMS, *BASIS)


def _show_changes(chosen: Selection) -> None:
    periods = [{"period": name} for name in _PERIOD_DAYS]
    period = choose("Explain the change since", ["period"], periods, width=260)["period"]
    start = chosen["quote_date"] - datetime.timedelta(_PERIOD_DAYS[period])
    chosen = chosen.plus({"start_date": start})
    sums = ",\n            ".join(f"sum({name}) as {name}" for name in (*_PARTS, "change"))
    query = chosen.query(f"""
        select
            min(previous_date) as since,
            arg_min(previous_moneys_worth, quote_date) as previous_moneys_worth,
            arg_max(moneys_worth, quote_date) as moneys_worth,
            {sums}
        from moneys_worth_changes
        where {chosen.where(*_FIXED)}
            and quote_date > $start_date
            and quote_date <= $quote_date
        having count(*) > 0
    """)
    change = query.first()
    if not change:
        prose.notice("These terms have no earlier value to compare with. Choose a later date.")
        return
    showing.chart(
        "Why it changed",
        f"{wording.day(change['since'])} to {wording.day(chosen['quote_date'])} · "
        + chosen.words(*_FIXED),
        query,
        lambda frame: drawing.waterfall(frame, _PARTS, "change", "points_of_premium", 0),
        f"Money's worth went from {wording.percent(change['previous_moneys_worth'], 2)} to "
        f"{wording.percent(change['moneys_worth'], 2)}. The parts add up to that change exactly.",
    )


def _show_any_earlier(chosen: Selection) -> None:
    """Surveys that are years apart seldom quote the same premium."""
    fixed = ("market", "buyer", "age", *BASIS)
    query = chosen.query(f"""
        select quote_date, avg(moneys_worth) as moneys_worth
        from moneys_worth
        where product = $product
            and {chosen.where(*fixed)}
        group by quote_date
        order by quote_date
    """)
    if len(query.rows()) < 2:
        point_elsewhere(
            "This product has been valued on one date only. Load quotes of another date, and "
            "this page shows how money's worth has moved, and why.",
            example_with_several("quote_date", alike_in="age, second_sex, second_age"),
            start_there=True,
        )
        return
    showing.chart(
        "Money's worth on every date, at any premium",
        chosen.words("product", *fixed),
        query,
        lambda frame: drawing.lines(frame, "quote_date", "moneys_worth", mark=1),
        "Premiums, payment timing and insurers may differ between these dates.",
    )
    prose.notice(
        "To say why money's worth changed takes two dates with exactly the same terms and "
        f"premium.\n{HOW_TO_SUPPLY}"
    )


def show() -> None:
    prose.title("Over time", "How value for money has moved, and whether prices or rates moved it.")
    chosen = select(*CELL, *BASIS)
    if not is_valued(chosen):
        return
    # Unlike market_moneys_worth, this view skips the other products' quotes on every date.
    query = chosen.query(f"""
        select
            quote_date,
            avg(moneys_worth) as mean_moneys_worth,
            max(moneys_worth) as best_moneys_worth,
            min(moneys_worth) as worst_moneys_worth,
            count(*) as insurers
        from moneys_worth
        where {chosen.where(*_FIXED)}
        group by quote_date
        order by quote_date
    """)
    if len(query.rows()) < 2:
        _show_any_earlier(chosen)
        return
    values = ["mean_moneys_worth"]
    if any(row["insurers"] > 1 for row in query.rows()):
        values += ["best_moneys_worth", "worst_moneys_worth"]
    showing.chart(
        "Money's worth over time",
        chosen.words(*_FIXED),
        query,
        lambda frame: drawing.lines(frame, "quote_date", *values, unit="moneys_worth"),
    )
    _show_changes(chosen)
