"""Zip archives of other files."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pipelines.readers.formats import limits
from pipelines.readers.reading import Source
from schemas.errors import FileRefused


def _is_data(member: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(member.filename).parts
    is_hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in parts)
    return member.file_size > 0 and not member.is_dir() and not is_hidden


@contextmanager
def unpacked(source: Source) -> Iterator[dict[str, Source]]:
    """The members by name, in name order, each as a file called `archive.zip/member`."""
    with tempfile.TemporaryDirectory(prefix="moneysworth-") as folder:
        members = {}
        try:
            with zipfile.ZipFile(source.path) as archive:
                limits.check_archive(source, archive)
                wanted = sorted(filter(_is_data, archive.infolist()), key=lambda one: one.filename)
                for index, member in enumerate(wanted):
                    # Numbered, so that a member's name never decides where it is written.
                    path = Path(folder, str(index))
                    with archive.open(member) as packed, path.open("wb") as file:
                        shutil.copyfileobj(packed, file)
                    name = f"{source.name}/{member.filename}"
                    members[member.filename] = replace(source, name=name, path=path)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise FileRefused(
                f"{source.name}: the archive is damaged ({error}). Get a new copy."
            ) from None
        yield members


def member_sheet(member: str, sheet: str | None) -> str:
    return f"{member}: {sheet}" if sheet else member
