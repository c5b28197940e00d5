"""Which columns of a life table are keys and which hold rates, from up to three header lines."""

from dataclasses import dataclass

from pipelines.readers.blocks import Block, Headers, is_figure
from pipelines.readers.context import Facts
from pipelines.readers.formats import Cell, cell_text
from pipelines.readers.life_tables import labels
from pipelines.readers.rates import named_columns
from pipelines.readers.words import parse_sex

_LEAST_ACROSS = 3


@dataclass
class Columns:
    keys: dict[int, str]
    rates: dict[int, Facts]


def is_header(headers: Headers, row: list[Cell]) -> bool:
    names = set(map(headers.name, row)) - {None}
    if names and _ages_across(headers, row):
        return True
    if "age" in names:
        # A row of a table called "x" also has figures, which are not years.
        has_rates = not all(map(labels.is_year, filter(is_figure, row)))
        return sum(cell is not None for cell in row) > 1 and not has_rates
    return row[0] is None and _has_only_years(row)


def _has_only_years(row: list[Cell]) -> bool:
    filled = [cell for cell in row if cell is not None]
    return len(filled) >= _LEAST_ACROSS and all(map(labels.is_year, filled))


def _ages_across(headers: Headers, row: list[Cell]) -> dict[int, Facts]:
    others = {
        at: cell for at, cell in enumerate(row) if cell is not None and not headers.name(cell)
    }
    if len(others) < _LEAST_ACROSS or not all(map(labels.is_age, others.values())):
        return {}
    ages = {column: labels.parse_age(cell) for column, cell in others.items()}
    return {column: {"age": age, "span": span} for column, (age, span) in ages.items()}


def find_columns(block: Block, headers: Headers) -> Columns:
    """Takes a second header line, if there is one, out of the block's rows."""
    keys = named_columns(block, headers)
    above: list[Cell] = (
        block.grid.rows[block.header - 1] if block.header else [None] * block.grid.width
    )
    for column in keys:
        # SSA writes "Birth" over "Year".
        stacked = f"{cell_text(above[column])} {block.headers[column]}"
        keys[column] = headers.name(stacked) or keys[column]
    if ages := _ages_across(headers, block.headers):
        return Columns(_row_labels(block, keys), ages)
    if not keys:
        first = next(at for at, cell in enumerate(block.headers) if cell is not None)
        keys = {first - 1: "age"}
    lines = [above, block.headers]
    below = block.grid.rows[block.rows[0]]
    if all(below[column] is None for column in keys) and len(block.rows) > 1:
        lines.append(below)
        block.rows.pop(0)
    return Columns(keys, _rate_columns(lines, keys, headers))


def _row_labels(block: Block, keys: dict[int, str]) -> dict[int, str]:
    """With ages across, a corner that says "Age" has the sexes or the years under it."""
    first_row = block.grid.rows[block.rows[0]]
    relabelled = {column: name for column, name in keys.items() if name != "age"}
    for column in keys.keys() - relabelled.keys():
        if not (labels.header_facts(cell_text(first_row[column])) or {}).get("measure"):
            relabelled[column] = "sex" if parse_sex(first_row[column]) else "year"
    return relabelled


def _rate_columns(
    lines: list[list[Cell]], keys: dict[int, str], headers: Headers
) -> dict[int, Facts]:
    rates = {}
    # A label in an upper line holds until the next one to its right.
    carried: list[Facts] = [{} for _ in lines[:-1]]
    for column, cell in enumerate(lines[-1]):
        for index, line in enumerate(lines[:-1]):
            if line[column] is not None:
                carried[index] = labels.header_facts(headers.text(line[column])) or {}
        own = None if cell is None or column in keys else labels.header_facts(headers.text(cell))
        if own is not None:
            rates[column] = {
                key: value for facts in (*carried, own) for key, value in facts.items()
            }
    return _best_measure(rates, lines[-1])


def _best_measure(rates: dict[int, Facts], header: list[Cell]) -> dict[int, Facts]:
    """Only the best of the measures that a full life table gives side by side."""
    given = {facts.get("measure") for facts in rates.values()}
    best = next((name for name in ("qx", "px", "mx", "lx", "improvement") if name in given), None)
    kept = {column: facts for column, facts in rates.items() if facts.get("measure") == best}
    # Beside lx, a capital Lx is the years lived.
    small = {at: facts for at, facts in kept.items() if not cell_text(header[at]).startswith("L")}
    return small if best == "lx" and small else kept
