import math
import random
import statistics

import pytest

from tests.workspaces import ROOT, Study, quotes_csv


def test_dispersion_equals_a_plain_calculation(study):
    draw = random.Random(7)
    cells = {
        age: [round(draw.uniform(700, 900), 2) for _ in range(insurers)]
        for age, insurers in ((60, 1), (61, 2), (62, 10), (63, 11), (64, 25))
    }
    rows = [
        {"age": age, "insurer": f"i{index}", "payment": payment}
        for age, cell in cells.items()
        for index, payment in enumerate(cell)
    ]
    study.drop("quotes/a.csv", quotes_csv(*rows))
    study.refresh()
    for age, cell in cells.items():
        rates = sorted(payment * 12 / 100_000 for payment in cell)
        mean, tenth, many = statistics.mean, math.ceil(len(cell) / 10), len(cell) > 1
        top, bottom = mean(rates[-tenth:]), mean(rates[:tenth])
        expected = {
            "insurers": len(cell),
            "mean_payout_rate": mean(rates),
            "cv": statistics.stdev(rates) / mean(rates) if many else None,
            "top_decile_payout_rate": top,
            "bottom_decile_payout_rate": bottom,
            "decile_spread": (top - bottom) / mean([top, bottom]) if many else None,
            "top3_payout_rate": mean(rates[-3:]),
            "bottom3_payout_rate": mean(rates[:3]),
            "best_insurer": f"i{cell.index(max(cell))}",
        }
        (found,) = study.rows(
            f"select {', '.join(expected)} from price_dispersion where age = ?", age
        )
        assert dict(zip(expected, found, strict=True)) == pytest.approx(expected, abs=1e-13)


def test_a_slip_is_flagged_at_any_age_and_its_neighbours_are_not(study):
    # The June 2025 US survey's payments for men.
    honest = {60: 596, 65: 651, 70: 732, 75: 859, 80: 1055}
    slips = {f"{age} x {factor}": (age, factor) for age in honest for factor in (0.62, 1.6)}
    rows = [
        {"insurer": name, "age": age, "payment": payment * (factor if age == slip_age else 1)}
        for name, (slip_age, factor) in slips.items()
        for age, payment in honest.items()
    ]
    study.drop("quotes/a.csv", quotes_csv(*rows))
    study.refresh()
    for flag in ("far_from_neighbouring_ages", "far_from_cell"):
        flagged = study.rows("select insurer, age from quote_flags where flag = ?", flag)
        assert sorted(flagged) == sorted((name, age) for name, (age, _) in slips.items())


def test_the_published_quotes_raise_no_doubt_but_their_health_classes(demo):
    assert demo.rows("select distinct flag, health != 'standard' from quote_flags") == [
        ("valued_as_standard_health", True)
    ]


def test_of_six_real_sheets_only_the_published_slip_is_far_from_its_neighbours(tmp_path):
    sheets = ROOT / "tests" / "data" / "sheets"
    study = Study(tmp_path, (sheets / "files.toml").read_text())
    for path in (*sheets.glob("canada_*"), *sheets.glob("u[ks]_*")):
        study.drop(f"quotes/{path.name}", path)
    study.refresh()
    assert study.column("select distinct status from loads") == ["loaded"]
    assert study.rows("select source_file, source_cell, round(12 * payment) from quote_flags") == [
        ("uk_with_typo.csv", "F4", 4480)
    ]
