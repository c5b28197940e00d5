"""Money's worth across ages, and between men and women."""

from dashboard import drawing, prose, showing
from dashboard.gaps import example_with_several, is_valued
from dashboard.selecting import point_elsewhere, select
from dashboard.selection import BASIS, DAY, RATES, Selection

_FIXED = (*DAY, "product", "premium")
_BUYERS = """case sex when 'male' then 'Men' when 'female' then 'Women' else 'Unisex' end
                || if(second_sex is null, '', ', with a partner') as buyer"""


def _show_moneys_worth(chosen: Selection) -> None:
    # A couple is compared only with couples of the same sexes.
    fixed = (*_FIXED, "buyer") if chosen["second_sex"] else _FIXED
    query = chosen.query(f"""
        select
            {_BUYERS},
            age, moneys_worth, irr, insurers
        from market_moneys_worth
        where {chosen.where(*fixed, *BASIS)}{chosen.same_age_gap()}
        order by sex != 'male', sex, age
    """)
    if len({row["age"] for row in query.rows()}) < 2:
        point_elsewhere(
            "This product is quoted at one age only on this date.",
            example_with_several("age", alike_in="quote_date, premium, timing"),
            start_there=True,
        )
    basis = chosen.words(*fixed, *BASIS)
    showing.chart(
        "Money's worth by age",
        basis,
        query,
        lambda frame: drawing.lines(frame, "age", "moneys_worth", by="buyer", mark=1),
        "The mean of the insurers' quotes. On the dashed line, the payments are worth the premium.",
    )
    showing.chart(
        "Rate of return by age",
        basis,
        query,
        lambda frame: drawing.lines(frame, "age", "irr", by="buyer"),
        "The interest rate at which the expected payments are worth the premium.",
    )


def _show_costs(chosen: Selection) -> None:
    query = chosen.query(f"""
        select age, selection_cost, insurer_load
        from selection_cost
        where {chosen.where(*_FIXED, "buyer", *RATES)}{chosen.same_age_gap()}
        order by age
    """)
    if query.rows():
        costs = ("selection_cost", "insurer_load")
        showing.chart(
            "Selection cost and insurer's load by age",
            chosen.words(*_FIXED, "buyer", *RATES),
            query,
            lambda frame: drawing.lines(frame, "age", *costs, unit="share_of_premium", mark=0),
            "Together they are the gap between the premium and its value to an average person.",
        )


def _show_unisex(chosen: Selection) -> None:
    query = chosen.query(f"""
        select
            age,
            avg(male_moneys_worth) as male_moneys_worth,
            avg(female_moneys_worth) as female_moneys_worth
        from unisex_transfer
        where {chosen.where(*_FIXED, "buyer", *BASIS)}{chosen.same_age_gap()}
        group by age
        order by age
    """)
    if query.rows():
        sexes = ("male_moneys_worth", "female_moneys_worth")
        showing.chart(
            "What one unisex price is worth to men and to women",
            chosen.words(*_FIXED, *BASIS),
            query,
            lambda frame: drawing.lines(frame, "age", *sexes, unit="moneys_worth", mark=1),
        )


def show() -> None:
    prose.title("By age", "How value for money changes with the age and sex of the buyer.")
    chosen = select(*_FIXED, "buyer", *BASIS)
    if is_valued(chosen):
        _show_moneys_worth(chosen)
        _show_costs(chosen)
        if chosen["sex"] == "unisex":
            _show_unisex(chosen)
