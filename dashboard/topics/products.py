"""One buyer's choice of products, and the cost of protection against inflation."""

import streamlit as st

from dashboard import drawing, prose, showing
from dashboard.gaps import example_from, is_valued
from dashboard.selecting import choose, point_elsewhere, select
from dashboard.selection import BASIS, DAY, Selection

_FIXED = (*DAY, "buyer", "age", "premium", *BASIS)
_PRODUCT = "product || ', in ' || timing as product"


def _with_health(chosen: Selection) -> Selection:
    """A smoker's price is no option for a non-smoker, so each health class has its own charts."""
    classes = chosen.query(f"""
        select distinct health from price_dispersion
        where {chosen.where(*DAY, "buyer", "age", "premium")}
        order by health != $health, health
    """).rows()
    with st.sidebar:
        health = choose("Health", ["health"], classes, str.capitalize, shown=len(classes) > 1)
    return chosen.plus(health)


def _show_protection(chosen: Selection) -> None:
    query = chosen.query(f"""
        select
            {_PRODUCT},
            insurers, mean_payout_rate as starting_payout_rate, level_payout_rate,
            moneys_worth_gap as cost_of_protection, crossover_age, break_even_age, death_rate_cut
        from product_selection
        where {chosen.where(*_FIXED, "health")}
        order by cost_of_protection desc
    """)
    if not query.rows():
        point_elsewhere(
            "To price protection against inflation takes an insurer that quotes this buyer both "
            "a level annuity and a rising one that is otherwise alike.",
            example_from("product_selection", "true", "health"),
            start_there=True,
        )
        return
    showing.chart(
        "The cost of a rising income",
        chosen.words(*_FIXED),
        query,
        lambda frame: drawing.bars(frame, "product", "cost_of_protection"),
        "Money's worth of the matching level annuity less that of this one, from the insurers "
        "that quote both. Below zero, the rising income is the better value.",
    )
    showing.table(
        "When a rising income catches up",
        chosen.words(*_FIXED),
        query,
        "The equivalent cut is how much lower a buyer's death rates would have to be for the "
        "rising income to be worth what the level one is. A blank age means never.",
    )


def show() -> None:
    prose.title("Products", "Guarantees, rising incomes and other options, for the same buyer.")
    chosen = select(*_FIXED)
    if not is_valued(chosen):
        return
    chosen = _with_health(chosen)
    query = chosen.query(f"""
        select
            {_PRODUCT},
            moneys_worth, mean_payout_rate, insurers
        from market_moneys_worth
        where {chosen.where(*_FIXED, "health")}
        order by moneys_worth desc
    """)
    showing.chart(
        "Money's worth of each product",
        chosen.words(*_FIXED),
        query,
        lambda frame: drawing.dots(frame, "product", "moneys_worth"),
        "The mean of each product's quotes, which may come from different insurers.",
    )
    _show_protection(chosen)
