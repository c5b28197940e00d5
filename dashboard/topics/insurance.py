"""What an annuity is worth as insurance, and whether to wait before buying one."""

import streamlit as st

from dashboard import drawing, prose, showing, wording
from dashboard.gaps import example_from
from dashboard.prose import Card
from dashboard.reading import Query, Row
from dashboard.selecting import choose, point_elsewhere, select
from dashboard.selection import CELL, DAY, Selection
from dashboard.wording import percent

_PROFILES = Query("""
    select distinct profile, risk_aversion, annuitized_share
    from annuity_equivalent_wealth
    order by annuitized_share, profile
""")
_BUYER = """profile = $profile
            and mortality_basis = $mortality_basis
            and sex = $sex
            and health = $health
            and quote_year = year($quote_date)"""


def _profile_words(chosen: Selection) -> str:
    return (
        f"Profile {chosen['profile']}: risk aversion {chosen['risk_aversion']:g}, "
        f"{percent(chosen['annuitized_share'], 0)} of wealth already in a pension"
    )


def _show_verdict(cell: Row) -> None:
    verdict = "pays" if cell["pays_at_mean_price"] else "does not pay"
    if cell["pays_at_best_price"] and not cell["pays_at_mean_price"]:
        verdict += ", though it does at the best price"
    prose.lead(f"For this buyer, buying at the average price {verdict}.")
    wealth = "Free wealth that would be as good as each 1 spent on the annuity."
    prose.cards(
        [
            Card("Money's worth", percent(cell["mean_moneys_worth"]), "Of the average quote."),
            Card(
                "Least that still pays",
                percent(cell["break_even_moneys_worth"]),
                "Below this money's worth, keeping the money is better.",
            ),
            Card("Worth as insurance", f"{cell['mean_annuity_equivalent_wealth']:.2f}", wealth),
            Card(
                "Worth at the best price",
                f"{cell['best_annuity_equivalent_wealth']:.2f}",
                f"The best of {wording.counted(cell['insurers'], 'quote')}.",
            ),
        ]
    )


def _show_by_age(chosen: Selection) -> None:
    fixed = (*DAY, "product", "buyer", "premium", "discount")
    query = chosen.query(f"""
        select age, mean_moneys_worth, best_moneys_worth, break_even_moneys_worth
        from insurance_value
        where {chosen.where(*fixed, "profile")}
        order by age
    """)
    best = ["best_moneys_worth"] if chosen["insurers"] > 1 else []
    values = ("mean_moneys_worth", "break_even_moneys_worth", *best)
    showing.chart(
        "Money's worth against the least that still pays",
        f"{chosen.words(*fixed, 'mortality')} · {_profile_words(chosen)}",
        query,
        lambda frame: drawing.lines(frame, "age", *values, unit="moneys_worth"),
        "Buying pays at the ages where the quotes lie above the least that still pays.",
    )


def _show_kinds(chosen: Selection) -> None:
    query = chosen.query(f"""
        select
            case annuity_kind
                when 'real' then 'Inflation-linked'
                when 'nominal' then 'Level'
                when 'escalating' then 'Escalating'
                else 'Equity-linked'
            end as annuity,
            if(income_tax = 0, 'Before tax', 'After tax') as taxation,
            annuity_equivalent_wealth
        from annuity_equivalent_wealth
        where {_BUYER}
            and age = floor($age)
        order by income_tax, annuity_equivalent_wealth desc
    """)
    showing.chart(
        "What each kind of annuity would be worth at a fair price",
        f"{chosen.words('buyer', 'age', 'mortality')} · {_profile_words(chosen)}",
        query,
        lambda frame: drawing.bars(
            frame, "annuity", "annuity_equivalent_wealth", by="taxation", mark=1
        ),
        "Above the dashed line, the annuity is better than keeping the money.",
    )


def _show_waiting(chosen: Selection) -> None:
    query = chosen.query(f"""
        select age, option_value, decision, optimal_age, chance_worse_off, reason
        from deferral_option
        where {_BUYER}
        order by age
    """)
    option = next((row for row in query.rows() if row["age"] == int(chosen["age"])), {})
    if not option.get("decision"):
        prose.notice(f"The option to wait is not worked out here. {option.get('reason') or ''}")
        return
    advice = {
        "now": "At this age, buying now is best.",
        "never": "For this buyer, staying invested is better at every age.",
        "wait": f"At this age, it is best to wait until {option['optimal_age']:.0f}. That is worth "
        f"{percent(option['option_value'])} of wealth, and has a "
        f"{percent(option['chance_worse_off'], 0)} chance of ending in a lower income.",
    }
    showing.chart(
        "The option to wait, and stay invested, before buying",
        f"{chosen.words('buyer', 'mortality')} · {_profile_words(chosen)}",
        query,
        lambda frame: drawing.lines(frame, "age", "option_value", mark=0),
        f"{advice[option['decision']]} This is a model on the profile's returns, not on quotes.",
    )


def show() -> None:
    prose.title(
        "Insurance value",
        "An annuity also insures against outliving one's savings, so money's worth below 100% "
        "can still be a good buy.",
    )
    profiles = _PROFILES.rows()
    if not profiles:
        prose.notice(
            "Nothing has been worked out for a buyer yet. Add a profile such as this one to "
            "moneysworth.toml, and refresh. It applies to valued single-life quotes."
        )
        st.code("[profiles.cautious]\nrisk_aversion = 2", language="toml")
        return
    chosen = select(*CELL, "discount")
    with st.sidebar:
        name = choose("Buyer's profile", ["profile"], profiles)["profile"]
    chosen = chosen.plus(next(row for row in profiles if row["profile"] == name))
    cell = chosen.query(
        f"select * from insurance_value where {chosen.where(*CELL, 'discount', 'profile')}"
    ).first()
    if not cell or cell["reason"]:
        point_elsewhere(
            cell.get("reason") or "Insurance value is worked out for valued single-life quotes.",
            example_from("insurance_value", "reason is null", "discount_basis", "profile"),
            start_there=True,
        )
        return
    chosen = chosen.plus({"mortality_basis": cell["mortality_basis"]})
    _show_verdict(cell)
    _show_by_age(chosen)
    _show_kinds(chosen)
    _show_waiting(chosen)
