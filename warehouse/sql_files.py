"""Finds the SQL that ships with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel holds the SQL inside this package; a checkout keeps it at the top level.
SQL_FOLDER = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"


def sql_text(name: str) -> str:
    return (SQL_FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def sql_in(folder: str) -> dict[str, str]:
    """The text of each file in a folder, by name and in name order."""
    paths = sorted((SQL_FOLDER / folder).glob("*.sql"))
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}


def quoted_text(text: str) -> str:
    """For statements that take no parameters, such as ATTACH and COMMENT."""
    return "'" + text.replace("'", "''") + "'"


def quoted_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
