"""The answer first: how a premium splits into value, selection cost and load."""

from dashboard import drawing, prose, showing, wording
from dashboard.gaps import is_valued
from dashboard.prose import Card
from dashboard.reading import Row
from dashboard.selecting import select
from dashboard.selection import CELL, RATES, Selection
from dashboard.wording import percent

_PARTS = ("population_moneys_worth", "selection_cost", "insurer_load")


def _income_card(chosen: Selection) -> Card:
    cell = chosen.query(f"""
        select mean_payout_rate, mean_payout_rate * premium as income
        from price_dispersion where {chosen.where(*CELL)}
    """).first()
    rises = "" if chosen["indexation"] == "level" else " at first"
    quotes = f"the mean of {chosen['insurers']} quotes" if chosen["insurers"] > 1 else "one quote"
    meaning = f"{percent(cell['mean_payout_rate'], 2)} of the premium{rises}, from {quotes}."
    return Card("Income a year", wording.amount(cell["income"]), meaning)


def _value_card(moneys_worth: float) -> Card:
    meaning = "Money's worth on the death rates of the whole population."
    return Card("Value to an average person", percent(moneys_worth), meaning, drawing.BLUE)


def _answer(chosen: Selection, moneys_worth: float) -> str:
    return (
        f"For a premium of {wording.amount(chosen['premium'])}, a person of average lifespan can "
        f"expect payments worth {percent(moneys_worth)} of it."
    )


def _remarks(split: Row) -> str:
    remarks = []
    if split["insurer_load"] < 0:
        remarks.append(
            "The load is negative: on these interest rates and death rates, a typical buyer gets "
            "back more than the premium. The insurer is counting on earning more than these "
            "rates, or on shorter lives."
        )
    if split["selection_cost"] < 0:
        remarks.append("Selection cost is negative: buyers' tables give shorter lives here.")
    if split["insurer_load"] >= 0 and split["selection_cost"] >= 0 and split["selection_share"]:
        remarks.append(
            f"Selection explains {percent(split['selection_share'], 0)} of the gap between the "
            "premium and its value to an average person."
        )
    return " ".join(remarks)


def _show_split(chosen: Selection, mortality: str) -> bool:
    query = chosen.query(f"""
        select
            population_moneys_worth, selection_cost, insurer_load, 1 as whole_premium,
            annuitant_moneys_worth, selection_share
        from selection_cost
        where {chosen.where(*CELL, *RATES)}
    """)
    split = query.first()
    if not split:
        return False
    prose.lead(
        f"{_answer(chosen, split['population_moneys_worth'])} A typical buyer can expect "
        f"{percent(split['annuitant_moneys_worth'])}."
    )
    selection = "What it costs to be pooled with buyers, who tend to live longer."
    load = "Left for costs and profit after paying a typical buyer."
    if split["insurer_load"] < 0:
        load = "Below zero: a typical buyer gets back more than the premium."
    prose.cards(
        [
            _income_card(chosen),
            _value_card(split["population_moneys_worth"]),
            Card("Selection cost", percent(split["selection_cost"]), selection, drawing.ORANGE),
            Card("Insurer's load", percent(split["insurer_load"]), load, drawing.GREEN),
        ]
    )
    showing.chart(
        "Where the premium goes",
        f"{chosen.words(*CELL, *RATES)} · Mortality {mortality}",
        query,
        lambda frame: drawing.waterfall(frame, _PARTS, "whole_premium", "share_of_premium", 1),
        _remarks(split),
    )
    return True


def _show_value_alone(chosen: Selection) -> None:
    query = chosen.query(f"""
        select mortality_basis, mortality_role, avg(moneys_worth) as moneys_worth
        from moneys_worth
        where {chosen.where(*CELL, *RATES)}
        group by mortality_basis, mortality_role
        order by mortality_role != 'population', mortality_basis
    """)
    value = query.first()
    if value["mortality_role"] == "population":
        prose.lead(_answer(chosen, value["moneys_worth"]))
        prose.cards([_income_card(chosen), _value_card(value["moneys_worth"])])
    showing.chart(
        "What the payments are worth",
        chosen.words(*CELL, *RATES),
        query,
        lambda frame: drawing.bars(frame, "mortality_basis", "moneys_worth", mark=1),
        "The dashed line is the premium.",
    )
    prose.notice(
        "Selection cost and the insurer's load need values on both population and annuitant "
        "mortality. Name both bases for this market in moneysworth.toml (population = ... and "
        "annuitant = ...), and refresh. If both are named, Data health says what is lacking."
    )


def _mortality_names(chosen: Selection) -> str:
    bases = chosen.query(f"""
        select distinct mortality_basis, mortality_role from moneys_worth
        where {chosen.where(*CELL, *RATES)} and mortality_role != 'other'
        order by mortality_role desc
    """)
    return " and ".join(row["mortality_basis"] for row in bases.rows())


def _show_doubts(chosen: Selection) -> None:
    doubts = chosen.query(f"""
        select replace(flag, '_', ' ') as doubt, count(*) as quotes
        from quote_flags
        where {chosen.where(*CELL)}
        group by flag
        order by flag
    """).rows()
    if doubts:
        listed = "; ".join(
            f"{row['doubt']} ({wording.counted(row['quotes'], 'quote')})" for row in doubts
        )
        prose.warning(f"Flagged, and still counted: {listed}. Data health has the details.")


def show() -> None:
    prose.title(
        "What a premium buys",
        "Money's worth is the expected present value of an annuity's payments, over its price.",
    )
    chosen = select(*CELL, *RATES)
    if not is_valued(chosen):
        return
    _show_doubts(chosen)
    if not _show_split(chosen, _mortality_names(chosen)):
        _show_value_alone(chosen)
    quotes = chosen.query(f"""
        select
            quote_id,
            insurer,
            payout_rate * premium as annual_income,
            max(moneys_worth) filter (mortality_role = 'population') as population_moneys_worth,
            max(moneys_worth) filter (mortality_role = 'annuitant') as annuitant_moneys_worth
        from moneys_worth
        where {chosen.where(*CELL, *RATES)}
        group by all
        order by annual_income desc, insurer
    """)
    showing.table("The quotes behind these figures", chosen.words(*CELL, *RATES), quotes)
