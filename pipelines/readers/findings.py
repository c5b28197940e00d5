"""What a reader of life tables, curves or returns gathers about a file as it goes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from pipelines.readers.blocks import Block
from pipelines.readers.formats import Cell, Grid, members_of, read_grids, sniff_format
from pipelines.readers.formats.archive import member_sheet
from pipelines.readers.mending import add_setting
from pipelines.readers.numbers import is_blank
from pipelines.readers.reading import FrameReading, Place, Rejection, Source
from schemas.errors import FileRefused

PLACE_COLUMNS = {"source_sheet": "str", "source_row": "int64", "source_column": "int64"}


class NoTable(FileRefused):
    """Nothing in the file looks like the table sought. In an archive such files are passed over."""


@dataclass
class Findings:
    """`source` is the file, or the archive's member, that is being read."""

    source: Source
    member: str | None = None
    layouts: list[str] = field(default_factory=list)
    rejections: list[Rejection] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    origins: dict[str, list[str]] = field(default_factory=dict)
    from_name: dict[str, str] = field(default_factory=dict)
    grids: dict[str | None, Grid] = field(default_factory=dict)

    @property
    def stem(self) -> str:
        return PurePosixPath(self.source.name).stem

    def sheet(self, grid: Grid) -> str | None:
        return member_sheet(self.member, grid.sheet) if self.member else grid.sheet

    def keep(self, grid: Grid) -> Grid:
        """Remembers a grid, so that its rows can be quoted if validation rejects them."""
        self.grids[self.sheet(grid)] = grid
        self.notes += grid.notes
        return grid

    def read_grids(self) -> list[Grid]:
        grids = read_grids(self.source)
        hidden = [] if self.source.options.sheets else [grid for grid in grids if grid.is_hidden]
        self.pass_over("Hidden sheets", [grid.sheet for grid in hidden])
        return [self.keep(grid) for grid in grids if not (hidden and grid.is_hidden)]

    def pass_over(self, what: str, names: Iterable[str | None]) -> None:
        if listed := ", ".join(f'"{name}"' for name in names if name):
            self.notes.append(f"{what} not read: {listed}.")

    def pass_over_other_sheets(self, grids: list[Grid], read: Iterable[Grid]) -> None:
        sheets = {grid.sheet for grid in read}
        self.pass_over("Sheets", [self.sheet(grid) for grid in grids if grid.sheet not in sheets])

    def credit(self, name: str, origin: str) -> None:
        if origin not in self.origins.setdefault(name, []):
            self.origins[name].append(origin)

    def take_from_name(self, name: str, value: object) -> None:
        self.credit(name, "the file's name")
        # A member's name is part of the archive's bytes.
        if not self.member:
            self.from_name[name] = str(value)

    def refuse(self, block: Block, cause: str, **settings: object) -> FileRefused:
        """With settings, `cause` must lead into "add this to moneysworth.toml"."""
        place = Place(block.grid.row_numbers[block.header], sheet=block.grid.sheet)
        return self.refuse_at(place.within(self.source.name), cause, **settings)

    def refuse_at(self, place: str, cause: str, **settings: object) -> FileRefused:
        file_name = self.source.name.removesuffix(f"/{self.member}")
        fix = f" {add_setting(file_name, **settings)}" if settings else ""
        return FileRefused(f"{place}: {cause}{fix}")

    def reject(self, grid: Grid, row: int, column: int, reason: str) -> None:
        place = Place(grid.row_numbers[row], column + 1, self.sheet(grid))
        self.rejections.append(Rejection(place, grid.row_text(row), reason))

    def parse_column(
        self,
        block: Block,
        column: int,
        name: str,
        parse: Callable[[Cell], Any],
        is_required: bool = True,
    ) -> list[Any]:
        """A column's values, each distinct cell parsed once. Bad cells are rejected, and None."""
        self.credit(name, block.describe(column))
        cells = block.cells(column)
        values: dict[Cell, Any] = {}
        faults: dict[Cell, str] = {}
        for cell in set(cells):
            try:
                values[cell] = None if cell is None else parse(cell)
            except ValueError as error:
                if not is_blank(cell):
                    faults[cell] = f"{name} {error}"
            if is_required and values.get(cell) is None:
                faults.setdefault(cell, f"{name} is empty. Fill it in, or delete the row")
        for row, cell in zip(block.rows, cells, strict=True) if faults else ():
            if cell in faults:
                self.reject(block.grid, row, column, faults[cell])
        return [values.get(cell) for cell in cells]

    def row_texts(self, places: Sequence[Place]) -> list[str]:
        indexes = {
            sheet: {number: index for index, number in enumerate(self.grids[sheet].row_numbers)}
            for sheet in {place.sheet for place in places} & self.grids.keys()
        }
        return [
            self.grids[place.sheet].row_text(indexes[place.sheet][place.row])
            if place.row in indexes.get(place.sheet, ())
            else ""
            for place in places
        ]


def gather(
    source: Source, read_file: Callable[[Findings], list[pd.DataFrame]], columns: dict[str, str]
) -> FrameReading:
    """Reads a file, or each file in an archive, into one frame with these columns and types."""
    findings = Findings(source)
    if sniff_format(source) == "zip":
        frames = []
        for name, member in members_of(source):
            try:
                frames += read_file(replace(findings, source=member, member=name))
            except NoTable:
                findings.pass_over("Files", [name])
    else:
        frames = read_file(findings)
    if not any(map(len, frames)) and not findings.rejections:
        raise FileRefused(
            f"{source.name}: holds no rates. Check that it is complete, and in the right folder."
        )
    findings.rejections.sort(key=lambda one: (one.place.sheet or "", one.place.row))
    return FrameReading(
        layout="; ".join(dict.fromkeys(findings.layouts)),
        rejections=findings.rejections,
        notes=list(dict.fromkeys(findings.notes)),
        origins={name: _summary(origins) for name, origins in findings.origins.items()},
        from_name=findings.from_name,
        rows=joined(frames, columns),
        row_texts=findings.row_texts,
    )


def joined(frames: list[pd.DataFrame], columns: dict[str, str]) -> pd.DataFrame:
    types = columns | PLACE_COLUMNS
    rows = pd.concat(frames or [pd.DataFrame()], ignore_index=True)
    return rows.reindex(columns=list(types)).astype(types)


def _summary(origins: list[str]) -> str:
    more = f" and {len(origins) - 3} more" if len(origins) > 3 else ""
    return "; ".join(origins[:3]) + more
