"""Which encoding a text file is in."""

import codecs
import re
from pathlib import Path

from pipelines.readers.reading import Source
from schemas.errors import FileRefused

_CHUNK_BYTES = 1 << 20
# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows, old Mac and DOS programs write in western Europe and the Americas, likeliest first.
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_ORDINARY = re.compile(
    r"(?<=[A-Za-z])[àáâãäåæçèéêëìíîïñòóôõöøùúûüß]|(?<![A-Za-z])[àáåéèíóúüäö](?=[a-z ])"
    r"|(?<![a-z])[ÀÁÂÄÅÆÇÈÉÊÍÎÑÓÔÖØÚÜ](?=[A-Za-z])|(?<=[A-Z])[ÀÁÄÅÈÉÊÍÑÓÖØÚÜ]"
    r"|(?<![A-Za-z])[£€¥©–—“‘½¼¾×≤≥]|[’”®\xa0](?![a-rt-z])"
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's zero bytes, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" in head:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
            return "utf-16-le" if odd > even else "utf-16-be"
    return None


def find_encoding(source: Source, head: bytes) -> tuple[str, bool]:
    """The file's encoding, and whether it is a guess."""
    if marked := marked_encoding(head):
        return marked, False
    if given := source.options.encoding:
        try:
            "".encode(given)
            return codecs.lookup(given).name, False
        except LookupError:
            raise FileRefused(
                f'{source.name}: encoding = "{given}" in [[files]] is not an encoding. '
                'Use a name such as "utf-8", "cp1252" or "cp1250".'
            ) from None
    sample = _chunk_that_is_not_utf8(source.path)
    return ("utf-8", False) if sample is None else (_code_page(sample), True)


def _chunk_that_is_not_utf8(path: Path) -> bytes | None:
    # The first accent may be on the last line, so the whole file is checked.
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            try:
                decoder.decode(chunk, final=len(chunk) < _CHUNK_BYTES)
            except UnicodeDecodeError:
                return chunk
    return None


def _code_page(sample: bytes) -> str:
    sample = b"\n".join([line for line in sample.splitlines() if not line.isascii()][:500])
    # Statistical detection misjudges a few accents among figures, so it only gets other scripts.
    high_bytes = sum(byte > 127 for byte in sample)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs > high_bytes / 2:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample).best():
            return best.encoding

    def ordinary_characters(page: str) -> int:
        try:
            return len(_ORDINARY.findall(sample.decode(page)))
        except UnicodeDecodeError:
            return -1

    return max(_WESTERN_PAGES, key=ordinary_characters)
