"""Reads files of annuity quotes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.readers.reading import QUOTE_BATCH, Place, QuoteReading, Rejection, Source
from schemas import vocabulary as words
from schemas.errors import FileRefused

__all__ = ["read_quotes"]


def read_quotes(source: Source) -> Iterator[QuoteReading]:
    """The quotes of a tidy CSV file."""
    lines = source.path.read_text(encoding="utf-8-sig").splitlines()
    text = pd.read_csv(source.path, dtype=str, skip_blank_lines=False).dropna(how="all")
    for name, value in source.options.model_dump(exclude_none=True).items():
        if name in QUOTE_BATCH.names and name not in text:
            text[name] = str(value)
    if missing := [name for name in words.REQUIRED_QUOTE_COLUMNS if name not in text]:
        raise FileRefused(f"{source.name}: nothing gives {', '.join(missing)}.")
    payment_column = list(text.columns).index("payment") + 1
    text = text.reindex(columns=QUOTE_BATCH.names).astype("str")
    frame, reasons = text.copy(), {}
    for column in QUOTE_BATCH:
        name = column.name
        if column.type == pa.float64():
            frame[name] = pd.to_numeric(text[name], errors="coerce").astype(float)
        elif name == "quote_date":
            frame[name] = pd.to_datetime(text[name], errors="coerce", format="ISO8601")
        elif name in words.WORDS:
            frame[name] = text[name].str.lower().where(lambda word: word.isin(words.WORDS[name]))  # noqa: B023
        needed = text[name].notna() | (name in words.REQUIRED_QUOTE_COLUMNS)
        for index in text.index[frame[name].isna() & needed]:
            reasons[index] = f'{name} "{text[name][index]}" is not understood'
    frame["market"] = frame["market"].map(words.name_key, na_action="ignore")
    frame.loc[frame.indexation.isna() & (frame.escalation_rate > 0), "indexation"] = "escalating"
    frame = frame.fillna(words.TERM_DEFAULTS)
    for name, value in words.SECOND_LIFE_DEFAULTS.items():
        frame.loc[frame.second_age.notna() & frame[name].isna(), name] = value
    frame["source_row"] = np.asarray(frame.index) + 2
    frame["source_column"] = payment_column
    frame = frame.drop(index=list(reasons))
    yield QuoteReading(
        layout="tidy table",
        rows=pa.Table.from_pandas(frame, preserve_index=False).cast(QUOTE_BATCH),
        rejections=[Rejection(Place(at + 2), lines[at + 1], why) for at, why in reasons.items()],
        row_texts=lambda places: [lines[place.row - 1] for place in places],
    )
