"""How insurers stand against each other."""

from schemas import quote_columns as quote
from schemas.column import Column, View
from schemas.views.results import INSURERS, MEAN_PAYOUT_RATE, QUOTE_COLUMNS, figure

_FACTS = (
    Column("rating", "varchar", "The insurer's rating in the settings.", True),
    Column(
        "size_group",
        "varchar",
        "The size that the settings name, or for a number its third: small, medium or large.",
        True,
    ),
)

VIEWS = (
    View(
        "insurer_rankings",
        "a current quote, with its place in its cell.",
        ("quote_id",),
        (
            *QUOTE_COLUMNS,
            quote.PAYOUT_RATE,
            *_FACTS,
            INSURERS,
            Column("rank", "bigint", "1 pays most. Equal payments share the higher place."),
            figure("gap_to_best", "Share of the cell's best payment that this quote falls short."),
            Column(
                "previous_date",
                "date",
                "When the market last quoted these terms; null unless this insurer did then.",
                True,
            ),
            Column("previous_rank", "bigint", "The insurer's rank on that date.", True),
            Column("places_gained", "bigint", "Previous rank less rank.", True),
        ),
    ),
    View(
        "insurer_persistence",
        "an insurer in a market: its record over all dates, in the cells where it had a rival.",
        ("market", "insurer"),
        (
            quote.MARKET,
            quote.INSURER,
            *_FACTS,
            Column("quotes", "bigint", "Number of its quotes that had a rival."),
            Column("dates", "bigint", "Number of dates of those quotes."),
            figure("mean_rank", "Mean rank; 1 pays most."),
            figure("mean_gap_to_best", "Mean share of the best payment that it fell short."),
            figure("share_best", "Share of its quotes that ranked first."),
            figure("share_top3", "Share of its quotes that ranked third or better."),
            figure("share_same_rank", "Share of those with a previous rank that kept it.", True),
            figure("share_still_best", "Share of those last ranked first that stayed so.", True),
        ),
    ),
    View(
        "payouts_by_group",
        "the insurers of one rating or size group in a cell. Those without that fact are left out.",
        ("cell_id", "grouped_by", "insurer_group"),
        (
            *quote.CELL_COLUMNS,
            Column("grouped_by", "varchar", "rating or size."),
            Column("insurer_group", "varchar", "The rating, or the size group."),
            INSURERS,
            MEAN_PAYOUT_RATE,
            figure("best_payout_rate", "The highest payout rate."),
            figure("gap_to_cell_mean", "The group's mean payment over the whole cell's, less 1."),
        ),
    ),
)
