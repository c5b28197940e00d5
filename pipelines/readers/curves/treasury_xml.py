"""The US Treasury's XML feed of nominal or real par yields."""

import re

import pandas as pd

from pipelines.readers import rates
from pipelines.readers.blocks import Block
from pipelines.readers.curves import labels
from pipelines.readers.curves.publishers import PAR, describe_publication, renamed
from pipelines.readers.dates import parse_date
from pipelines.readers.findings import Findings, NoTable
from pipelines.readers.formats import Cell, Grid
from pipelines.readers.formats.xml import read_xml

# BC_30YEARDISPLAY, a false zero in many years, does not match.
_TAG = re.compile(r"(?P<curve>BC|TC)_(?P<tenor>\d+(?:_\d+)?(?:MONTH|YEAR))")
_CURVES = {"BC": "us_treasury", "TC": "us_tips"}


def read_treasury_xml(findings: Findings) -> pd.DataFrame:
    root = read_xml(findings.source)
    rows: list[list[Cell]] = [["rate", "NEW_DATE"]]
    numbers, lines, curves, tenors = [0], [""], [], []
    for day in root.iter("properties", "G_NEW_DATE"):
        date = day.findtext("NEW_DATE")
        for element in day.iter():
            if (tag := _TAG.fullmatch(element.tag)) and (text := (element.text or "").strip()):
                rows.append([text, date or None])
                numbers.append(element.sourceline)
                lines.append(f"<{element.tag}>{text}</{element.tag}> on {date}")
                curves.append(_CURVES[tag["curve"]])
                tenors.append(labels.parse_tenor(tag["tenor"].replace("_", ".")))
    if not curves:
        raise NoTable(
            f"{findings.source.name}: is XML (<{root.tag}>) with none of the US Treasury's yields. "
            "Check that it is in the right folder, or save the curve as CSV."
        )
    block = Block(findings.keep(Grid(None, rows, numbers, lines=lines)), 0, [*range(1, len(rows))])
    dates = findings.parse_column(block, 1, "date", lambda cell: parse_date(cell, "mdy"))
    frame = rates.melt(findings, block, {"date": dates, "curve": curves, "years": tenors}, {0: PAR})
    describe_publication(findings, "US Treasury XML feed", PAR)
    frame = renamed(findings, rates.scaled(frame[frame["rate"].notna()]))
    return frame.assign(is_published=True, is_monthly_average=False)
