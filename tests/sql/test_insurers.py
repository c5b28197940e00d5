"""Ranks, persistence and groups, on figures small enough to work out by eye."""

import pytest
from pytest import approx

from tests.workspaces import Study, quotes_csv

FACTS = """
[insurers.Acme]
aliases = ["Acme Life"]
rating = "AA"
size = 900
[insurers.Bell]
rating = "AA"
size = 50
[insurers.Cole]
rating = "B"
size = 7
[insurers.Dart]
size = "mutual"
"""
PAYMENTS = {
    "2024-03-01": {"Acme": 800, "Bell": 780, "Cole": 780, "Dart": 720},
    "2024-03-08": {"ACME LIFE": 800, "Bell": 790, "Cole": 760, "Eddy": 750},
    "2024-03-15": {"Acme": 700, "Bell": 800},
    "2024-03-22": {"Acme": 700},
}


@pytest.fixture(scope="module")
def rivals(tmp_path_factory):
    study = Study.simple(tmp_path_factory.mktemp("rivals"), FACTS)
    rows = [
        {"quote_date": date, "insurer": name, "payment": payment}
        for date, payments in PAYMENTS.items()
        for name, payment in payments.items()
    ]
    study.drop("quotes/a.csv", quotes_csv(*rows))
    study.refresh()
    return study


def test_ranks_follow_an_insurer_through_its_spellings(rivals):
    assert rivals.rows(
        """select insurer, rank, round(gap_to_best, 6), previous_rank, places_gained
        from insurer_rankings where quote_date < '2024-03-10' order by quote_date, insurer"""
    ) == [
        ("Acme", 1, 0, None, None),
        ("Bell", 2, 0.025, None, None),
        ("Cole", 2, 0.025, None, None),
        ("Dart", 4, 0.1, None, None),
        ("Acme", 1, 0, 1, 0),
        ("Bell", 2, 0.0125, 2, 0),
        ("Cole", 3, 0.05, 2, -1),
        ("Eddy", 4, 0.0625, None, None),
    ]
    assert rivals.value("select count(*) from insurer_rankings join quotes using (quote_id)") == 11


def test_persistence_counts_only_contested_cells(rivals):
    (acme,) = rivals.rows(
        """select quotes, dates, mean_rank, mean_gap_to_best, share_best, share_top3,
            share_same_rank, share_still_best
        from insurer_persistence where insurer = 'Acme'"""
    )
    assert acme == approx((3, 3, 4 / 3, 0.125 / 3, 2 / 3, 1, 1 / 2, 1 / 2))


def test_payouts_by_rating_and_size(rivals):
    rows = rivals.rows(
        """select grouped_by, insurer_group, insurers, mean_payout_rate, gap_to_cell_mean
        from payouts_by_group where quote_date = '2024-03-01' order by all"""
    )
    expected = [
        ("rating", "AA", 2, 790),
        ("rating", "B", 1, 780),
        ("size", "large", 1, 800),
        ("size", "medium", 1, 780),
        ("size", "mutual", 1, 720),
        ("size", "small", 1, 780),
    ]
    assert rows == [
        (*group, approx(payment * 12 / 100_000), approx(payment / 770 - 1))
        for *group, payment in expected
    ]
