"""Insurers side by side, and what shopping around is worth."""

from dashboard import drawing, prose, showing, wording
from dashboard.gaps import example_from
from dashboard.prose import Card
from dashboard.reading import Row
from dashboard.selecting import point_elsewhere, select
from dashboard.selection import CELL, DAY, Selection
from dashboard.wording import amount, percent


def _show_gain(cell: Row) -> None:
    prose.lead(
        f"{cell['best_insurer']} pays most: {amount(cell['best_income'])} a year, which is "
        f"{percent(cell['gain_over_mean'])} more than the average of "
        f"{wording.counted(cell['insurers'], 'insurer')}."
    )
    prose.cards(
        [
            Card("Gain over the average", amount(cell["income_over_mean"]), "More income a year."),
            Card("Gain over the worst", amount(cell["income_over_worst"]), "More income a year."),
            Card(
                "Best less worst tenth",
                percent(cell["decile_spread"]),
                "The gap in income, over its midpoint.",
            ),
            Card("Variation", percent(cell["cv"]), "Standard deviation of income over its mean."),
        ]
    )


def _show_side_by_side(chosen: Selection, mean_payout_rate: float) -> None:
    query = chosen.query(f"""
        select
            quote_id, rank, insurer, payout_rate * premium as annual_income, payout_rate,
            gap_to_best, previous_rank, rating, size_group
        from insurer_rankings
        where {chosen.where(*CELL)}
        order by rank, insurer
    """)
    showing.chart(
        "What each insurer pays",
        chosen.words(*CELL),
        query,
        lambda frame: drawing.dots(frame, "insurer", "payout_rate", mark=mean_payout_rate),
        "The dashed line is the average.",
    )
    showing.table("The ranking", chosen.words(*CELL), query)


def _show_deciles(chosen: Selection) -> None:
    fixed = (*DAY, "product", "buyer", "premium")
    query = chosen.query(f"""
        select
            age, top_decile_payout_rate, mean_payout_rate, bottom_decile_payout_rate,
            decile_spread, insurers
        from price_dispersion
        where {chosen.where(*fixed)}{chosen.same_age_gap()}
        order by age
    """)
    rates = ("mean_payout_rate", "top_decile_payout_rate", "bottom_decile_payout_rate")
    showing.chart(
        "The best and worst tenth of quotes, by age",
        chosen.words(*fixed),
        query,
        lambda frame: drawing.lines(frame, "age", *rates, unit="payout_rate"),
        "A tenth is rounded up, so with ten insurers or fewer it is one quote.",
    )


def _show_groups(chosen: Selection) -> None:
    query = chosen.query(f"""
        select grouped_by, insurer_group, insurers, mean_payout_rate, gap_to_cell_mean
        from payouts_by_group
        where {chosen.where(*CELL)}
        order by grouped_by, mean_payout_rate desc
    """)
    if query.rows():
        showing.table("Yearly income by rating and size", chosen.words(*CELL), query)


def _show_records(chosen: Selection) -> None:
    query = chosen.query("""
        select insurer, quotes, dates, mean_rank, mean_gap_to_best, share_best, share_top3
        from insurer_persistence
        where market = $market
        order by mean_rank, insurer
    """)
    basis = f"{chosen.words('market')} · Every date and product on which it had a rival"
    showing.table("Each insurer's record", basis, query)


def show() -> None:
    prose.title(
        "Insurers", "The same annuity from each insurer, and the gain from shopping around."
    )
    chosen = select(*CELL)
    if chosen["insurers"] < 2:
        point_elsewhere(
            "One insurer quotes these terms. A comparison takes two or more on the same date.",
            example_from("price_dispersion", "insurers > 1"),
            start_there=True,
        )
        return
    cell = chosen.query(f"""
        select
            *,
            best_payout_rate * premium as best_income,
            best_payout_rate / mean_payout_rate - 1 as gain_over_mean,
            (best_payout_rate - mean_payout_rate) * premium as income_over_mean,
            (best_payout_rate - worst_payout_rate) * premium as income_over_worst
        from price_dispersion
        where {chosen.where(*CELL)}
    """).first()
    _show_gain(cell)
    _show_side_by_side(chosen, cell["mean_payout_rate"])
    _show_deciles(chosen)
    _show_groups(chosen)
    _show_records(chosen)
