"""Reads files of annuity quotes, from tidy feeds to brokers' sheets.

Text becomes labels (`phrases`, `wording`, `cells`). A grid becomes tables (`rows`, `tables`), and
each table a layout (`columns`, `context`, `survey`). `assembly` then settles every quote from its
labels, nearest first. `stream` feeds one long table to the same steps, a block at a time.
"""

from collections.abc import Iterator

from pipelines.readers.quotes.feeds import Irregular
from pipelines.readers.quotes.grids import read_whole
from pipelines.readers.quotes.stream import read_streamed
from pipelines.readers.reading import QuoteReading, Source

__all__ = ["read_quotes"]


def read_quotes(source: Source) -> Iterator[QuoteReading]:
    """A file's quotes, in one reading or several. A refusal comes before the first of them."""
    try:
        yield from read_streamed(source)
        return
    except Irregular:
        pass
    yield read_whole(source)
