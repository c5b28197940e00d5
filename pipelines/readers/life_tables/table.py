"""One life table, long or wide, as rows of rates."""

from typing import Any

import pandas as pd

from pipelines.readers import rates
from pipelines.readers.blocks import Block, Headers
from pipelines.readers.context import Context, Facts
from pipelines.readers.findings import Findings
from pipelines.readers.formats import cell_text
from pipelines.readers.life_tables import labels
from pipelines.readers.life_tables.columns import Columns, find_columns
from pipelines.readers.life_tables.conversion import by_life
from pipelines.readers.mending import example
from pipelines.readers.words import header_key, parse_sex
from schemas.vocabulary import WORDS, name_key

_PARSERS: dict[str, Any] = {
    "table": lambda cell: name_key(cell_text(cell)),
    "sex": labels.require_sex,
    "age": labels.parse_age,
    "year": labels.parse_year,
    "birth_year": labels.parse_year,
    "select_age": rates.whole_number,
}
_REQUIRED = ("table", "sex", "age")


def read_table(
    findings: Findings, block: Block, headers: Headers, published: Facts | None, is_alone: bool
) -> pd.DataFrame:
    """`published` is what a publisher's layout settles. `is_alone`: no other sheet has a table."""
    columns = find_columns(block, headers)
    unread = rates.other_headers(block, [*columns.keys, *columns.rates])
    if not columns.rates:
        raise findings.refuse(
            block,
            "no column is headed qx, mx, lx, a sex or a year. To say which holds the rates,",
            headers={unread[-1] if unread else "your header": "qx"},
        )
    if published:
        block = rates.rows_with_rates(block, columns.rates)
        _drop_totals(columns)
        if not block.rows:
            return pd.DataFrame()
    else:
        findings.pass_over("Columns", unread)
        findings.layouts.append("life table, " + ("wide" if len(columns.rates) > 1 else "long"))
    keys = rates.one_column_each(findings, block, columns.keys)
    context = Context(findings, block, labels.title_facts, published)
    _complete(findings, block, columns, keys, context, is_alone)
    if published and published.get("is_cohort"):
        columns.rates = {at: facts | {"is_cohort": True} for at, facts in columns.rates.items()}
    elif not published and "year" in keys and "cohort" in " ".join(block.titles).casefold():
        findings.notes.append(
            f"{block.describe(keys['year'])} is read as the calendar year. If it is the year of "
            'birth, map it to "birth_year" with headers in [[files]].'
        )
    frame = rates.melt(findings, block, _row_keys(findings, block, keys), columns.rates, "the rate")
    frame = _settle_years(findings, block, frame.rename(columns={"table": "table_name"}))
    frame = _from_survival(frame)
    if not published:
        frame = _reject_holes(findings, block, frame, is_long=len(columns.rates) == 1)
        _check_scale(findings, block, frame)
    return rates.scaled(frame[frame["rate"].notna()])


def _from_survival(frame: pd.DataFrame) -> pd.DataFrame:
    """With each px, the chance of living through the year, as a qx."""
    is_px = frame["measure"] == "px"
    if not is_px.any():
        return frame
    return frame.assign(
        rate=frame["rate"].mask(is_px, (1 - rates.scaled(frame)["rate"]).round(14)),
        measure=frame["measure"].mask(is_px, "qx"),
        is_bare=frame["is_bare"] & ~is_px,
    )


def _drop_totals(columns: Columns) -> None:
    """Unisex rates are mixed from the two sexes' survival, not read from a population total."""
    by_sex = {at: facts for at, facts in columns.rates.items() if facts.get("sex") != "unisex"}
    columns.rates = by_sex or columns.rates


def _row_keys(findings: Findings, block: Block, keys: dict[str, int]) -> dict[str, list[Any]]:
    by_row = {
        name: findings.parse_column(block, column, name, _PARSERS[name], name in _REQUIRED)
        for name, column in keys.items()
    }
    if ages := by_row.get("age"):
        by_row["age"] = [age[0] if age else 0 for age in ages]
        by_row["span"] = [age[1] if age else 1 for age in ages]
    return by_row


def _complete(
    findings: Findings,
    block: Block,
    columns: Columns,
    keys: dict[str, int],
    context: Context,
    is_alone: bool,
) -> None:
    """Gives each column of rates the facts that neither its header nor the rows give."""
    table = {} if "table" in keys else context.get("table") or _own_name(findings, block, is_alone)
    for column, facts in columns.rates.items():
        if findings.source.options.scale:
            facts.pop("scale", None)
        for name in facts.keys() - {"span"}:
            findings.credit(name, "the headers")
        facts |= table
        for name in ("sex", "measure", "scale"):
            if name not in facts and name not in keys:
                facts |= context.get(name)
        if not {"year", "birth_year"} & {*facts, *keys}:
            facts |= context.get("year", "birth_year")
        elif "year" in facts and "is_cohort" not in facts:
            # Bare years across the top may be years of birth; a column headed year never is.
            facts |= context.get("is_cohort")
        if "age" not in facts and "age" not in keys:
            raise findings.refuse(block, "the age column is empty. Fill it in.")
        if "sex" not in facts and "sex" not in keys:
            raise findings.refuse(
                block,
                f"nothing says whose rates are in {block.describe(column)}. Add a sex column, or",
                sex=example("male", WORDS["sex"]),
            )
        facts.setdefault("measure", "qx")
        if facts.setdefault("scale", None) and facts["measure"] == "lx":
            facts["scale"] = None
        unit = (facts["scale"] or "decimal").replace("_", " ")
        what = "lx" if facts["measure"] == "lx" else f"{facts['measure']}, {unit}"
        where = block.describe(column) if len(columns.rates) < 3 else "the cells"
        findings.credit("rate", f"{where} ({what})")


def _own_name(findings: Findings, block: Block, is_alone: bool) -> Facts:
    """The sheet's or the file's name, less any sex, so that the sexes form one table."""
    sheet = block.grid.sheet
    if sheet and not is_alone and labels.header_facts(sheet) is None:
        findings.credit("table", "the sheet's name")
        return {"table": _without_sex(sheet)}
    findings.take_from_name("table", name := _without_sex(findings.stem))
    return {"table": name}


def _without_sex(name: str) -> str:
    sex = labels.sex_in(name).get("sex")
    words = [word for word in header_key(name).split("_") if parse_sex(word) != sex]
    return "_".join(words) if sex and words else name_key(name)


def _settle_years(findings: Findings, block: Block, frame: pd.DataFrame) -> pd.DataFrame:
    """Each rate is a period's or a cohort's, never both."""
    year, birth_year = (
        frame[name].astype("Float64") if name in frame else pd.Series(None, frame.index, "Float64")
        for name in ("year", "birth_year")
    )
    if "is_cohort" in frame:
        birth_year = birth_year.fillna(year.where(frame["is_cohort"].eq(True)))
        year = year.mask(frame["is_cohort"].eq(True))
    is_at_odds = ((year - birth_year - frame["age"]).abs() > 1).fillna(False).astype(bool)
    frame = frame.assign(year=year.where(birth_year.isna()), birth_year=birth_year)
    reason = "year is not birth_year plus age. Give year for a period, or birth_year for a cohort"
    return rates.reject_cells(findings, block, frame, is_at_odds, lambda _: reason)


def _reject_holes(
    findings: Findings, block: Block, frame: pd.DataFrame, is_long: bool
) -> pd.DataFrame:
    """A wide table's columns may start and end at different ages, but may not skip one."""
    is_hole = frame["rate"].isna()
    if is_hole.any() and not is_long:
        is_hole &= by_life(frame, "rate").ffill().notna() & by_life(frame, "rate").bfill().notna()
    return rates.reject_blanks(findings, block, frame, is_hole, "the rate")


def _check_scale(findings: Findings, block: Block, frame: pd.DataFrame) -> None:
    bare = frame[frame["is_bare"] & (frame["measure"] != "lx") & frame["rate"].notna()]
    if bare.empty or findings.source.options.scale:
        return
    unlabelled = bare[bare["scale"].isna()]
    oldest = bare.loc[bare["age"].idxmax()]
    if unlabelled.empty and oldest["measure"] != "improvement" and bare["rate"].max() <= 1:
        if (
            oldest["scale"] != "decimal"
            and oldest["rate"] > 0
            and _likely_scale(oldest) == "decimal"
        ):
            raise findings.refuse(
                block,
                f"the rates are labelled {oldest['scale'].replace('_', ' ')}, but "
                f"{oldest['rate']:g} at age {oldest['age']} looks like a decimal. If they all are,",
                scale="decimal",
            )
        return
    limit = (unlabelled["measure"] == "improvement").map({True: 0.25, False: 1.0})
    is_too_high = (unlabelled["rate"] > limit) & (unlabelled["age"] < 100)
    if is_too_high.sum() > max(1, len(unlabelled) / 10):
        worst = unlabelled.loc[unlabelled["rate"].where(is_too_high).idxmax()]
        raise findings.refuse(
            block,
            f"{worst['rate']:g} at age {worst['age']} is not a decimal rate. Give the unit "
            '("percent", "per_1000" or "per_100000"), or measure = "lx" for survivors. For '
            "example,",
            scale=_likely_scale(worst),
        )
    young = unlabelled[(unlabelled["age"] <= 70) & (unlabelled["span"] == 1)]["rate"]
    if young.median() > 0.5 and young.max() <= 1 and oldest["rate"] < young.median():
        raise findings.refuse(
            block,
            "the rates fall with age from near 1, as chances of survival do. If each is for one "
            'year, put "px" in its header. If they run from one starting age,',
            measure="lx",
        )
    if young.median() > 0.1:
        findings.notes.append(
            f"The rates are read as decimals, so {young.max():g} is {young.max():.0%} a year by "
            "age 70. If they are in percent or per 1,000, set scale in [[files]]."
        )


def _likely_scale(row: pd.Series) -> str:
    if row["measure"] == "improvement":
        return "percent"
    # A rough Gompertz curve: the units differ tenfold or more, so it need not be close.
    typical = max(0.012 * 1.1 ** (row["age"] - 65), 0.001)
    misses = {scale: row["rate"] / divisor / typical for scale, divisor in rates.DIVISORS.items()}
    return min(misses, key=lambda scale: max(misses[scale], 1 / misses[scale]))
