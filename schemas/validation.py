"""Builds pandera schemas from declared columns, and reports their failures row by row."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd
import pandera.pandas as pandera
from pandera.errors import SchemaErrors

from schemas.column import Column

Rule = Callable[[pd.DataFrame], pd.Series]


def _check(test: Callable, message: str) -> pandera.Check:
    # A check is named by its message, in which {column} stands for the row's value.
    return pandera.Check(test, name=message, ignore_na=False, n_failure_cases=1)


def _column_checks(column: Column) -> list[pandera.Check]:
    name, checks = column.name, []
    if not column.nullable:
        checks.append(_check(pd.Series.notna, f"{name} is missing. Fill it in"))
    if column.words:
        checks.append(
            _check(
                lambda values: values.isin(column.words) | values.isna(),
                f'{name} "{{{name}}}" is not one of {", ".join(column.words)}',
            )
        )
    elif column.sql_type in ("double", "integer"):
        bounds = {"at least": column.at_least, "above": column.above, "at most": column.at_most}
        wanted = " and ".join(f"{words} {at:g}" for words, at in bounds.items() if at is not None)
        checks.append(
            _check(
                lambda values: _within_bounds(values, column),
                f"{name} {{{name}}} is out of range. It must be {wanted or 'finite'}",
            )
        )
    return checks


def _within_bounds(values: pd.Series, column: Column) -> pd.Series:
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    outside = np.isinf(numbers)
    if column.at_least is not None:
        outside |= numbers < column.at_least
    if column.above is not None:
        outside |= numbers <= column.above
    if column.at_most is not None:
        outside |= numbers > column.at_most
    return pd.Series(~outside, index=values.index)


def frame_schema(
    columns: Iterable[Column], rules: Mapping[str, Rule] | None = None
) -> pandera.DataFrameSchema:
    """A schema for these columns. Each rule spans columns, and is keyed by its message."""
    return pandera.DataFrameSchema(
        {
            column.name: pandera.Column(checks=_column_checks(column), nullable=True)
            for column in columns
        },
        checks=[_check(rule, message) for message, rule in (rules or {}).items()],
    )


def _shown(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def row_faults(schema: pandera.DataFrameSchema, frame: pd.DataFrame) -> dict[int, str]:
    """What is wrong with each row that fails the schema, by the row's position."""
    faults: dict[int, list[str]] = {}
    try:
        schema.validate(frame.reset_index(drop=True), lazy=True, inplace=True)
    except SchemaErrors as errors:
        for error in errors.schema_errors:
            if not isinstance(error.check_output, pd.Series):
                raise error from None
            message = error.check.name
            positions = np.flatnonzero(~error.check_output.to_numpy(dtype=bool))
            named = [name for name in frame if f"{{{name}}}" in message]
            values = {name: frame[name].iloc[positions].tolist() for name in named}
            for index, position in enumerate(positions.tolist()):
                shown = {name: _shown(values[name][index]) for name in named}
                faults.setdefault(position, []).append(message.format(**shown))
    return {position: ". ".join(faults[position]) for position in sorted(faults)}
