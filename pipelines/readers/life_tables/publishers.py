"""Publishers' life tables: how each is recognised, and what its layout leaves unsaid."""

import re
from typing import NamedTuple

from pipelines.readers.blocks import Block
from pipelines.readers.context import Facts
from pipelines.readers.findings import Findings
from pipelines.readers.formats import cell_text
from pipelines.readers.life_tables.labels import parse_year
from pipelines.readers.words import header_key


class Publication(NamedTuple):
    """`facts` is None for a sheet that is recognised and deliberately not read."""

    layout: str
    facts: Facts | None


def recognise(findings: Findings, block: Block, file_text: str) -> Publication | None:
    """`file_text` is the top of the first sheet, where a workbook says what it is."""
    title = " | ".join(reversed(block.titles))
    return (
        _ssa(findings, block, title)
        or _hmd(findings, block, title)
        or _ons_national(title)
        or _ons_projection(title, file_text)
        or _soa_scale(block, title)
    )


def _ssa(findings: Findings, block: Block, title: str) -> Publication | None:
    if cell_text(block.headers[0]).casefold() != "year":
        return None
    named = re.search(r"(Coh|Per|DeathProbs).*_(?:Alt(\d)|Hist)_TR(\d{4})", findings.stem, re.I)
    titled = re.search(r"(\d{4}) Trustees Report", title, re.I)
    if titled:
        edition, alternative = titled[1], "".join(re.findall(r"Alternative (\d)", title)[:1])
    elif named:
        edition, alternative = named[3], named[2]
        findings.take_from_name("edition", f"{edition}, alternative {alternative or 2}")
    else:
        return None
    is_cohort = re.search(r"\b(?:birth|cohort)\b", title, re.I) is not None
    if not is_cohort and named and named[1].casefold() == "coh":
        findings.take_from_name("is_cohort", is_cohort := True)
    name = f"ssa_{'cohort' if is_cohort else 'period'}_{edition}"
    # The intermediate projection, alternative 2, continues the history under one name.
    name += f"_alt{alternative}" if alternative not in (None, "", "2") else ""
    facts = {"table": name, "measure": "qx", "scale": "decimal", "is_cohort": is_cohort}
    return Publication("US Social Security Administration life table", facts)


def _hmd(findings: Findings, block: Block, title: str) -> Publication | None:
    words = " ".join(title.replace(",", " ").split())
    found = re.match(
        r"(?:the )?(.+?) ([a-z]+(?: tables| rates| to risk)?) \((period|cohort) \dx\d+\)",
        words,
        re.I,
    )
    if not found:
        return None
    if found[2].casefold() not in ("life tables", "death rates"):
        raise findings.refuse(
            block,
            f'is the Human Mortality Database\'s "{found[2]}", not rates. Download its life '
            "tables or death rates.",
        )
    is_cohort = found[3].casefold() == "cohort"
    country = header_key(found[1]).removesuffix("_total_population")
    facts = {
        "table": f"hmd_{country}{'_cohort' if is_cohort else ''}",
        "measure": "mx" if found[2].casefold() == "death rates" else "qx",
        "scale": "decimal",
        "is_cohort": is_cohort,
    }
    if re.search(r"\dx\d+\) total", words, re.I):
        facts["sex"] = "unisex"
    return Publication("Human Mortality Database", facts)


def _place_suffix(place: str) -> str:
    return "" if header_key(place) in ("united_kingdom", "uk") else f"_{header_key(place)}"


def _ons_national(title: str) -> Publication | None:
    found = re.search(
        r"National Life Tables, ([a-z &]+).*based on data for the years (\d{4} ?[-–] ?\d{4})",
        title,
        re.I | re.S,
    )
    if not found:
        return None
    name = f"ons_national{_place_suffix(found[1])}"
    facts = {"table": name, "year": parse_year(found[2]), "scale": "decimal"}
    return Publication("ONS national life tables", facts)


def _ons_projection(title: str, file_text: str) -> Publication | None:
    edition = re.search(r"(\d{4})-based", f"{title} {file_text}")
    found = re.search(
        r"([a-z &]+?) (?:fe)?males, (period|cohort) data.*per 100,000\W*([a-z ]*)", title, re.I
    )
    if not (found and edition):
        return None
    layout = "ONS past and projected mortality rates"
    # The cohort sheets start with those born in 1981; the period sheets cover every buyer.
    if found[2].casefold() == "cohort":
        return Publication(layout, None)
    variant = re.sub(r"principal|_?projection|_?variant", "", header_key(found[3]))
    name = f"ons_projection_{edition[1]}{_place_suffix(found[1])}_{variant}".rstrip("_")
    facts = {"table": name, "measure": "qx", "scale": "per_100000", "is_cohort": False}
    return Publication(layout, facts)


def _soa_scale(block: Block, title: str) -> Publication | None:
    found = re.match(r"(?:scale )?(o2[ -])?MP-(\d{4})\W*(?:fe)?males?\b", title, re.I)
    if not found or "qx" in map(header_key, block.headers):
        return None
    name = f"{'o2_' if found[1] else ''}mp_{found[2]}"
    facts = {"table": name, "measure": "improvement", "scale": "decimal"}
    return Publication("Society of Actuaries improvement scale", facts)
