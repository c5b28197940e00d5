"""What the commands `utility` and `defer` share. Imports no heavy library until it is needed."""

import datetime
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipelines import terminal
from pipelines.printing import Format, print_rows
from schemas.errors import UsageError
from schemas.vocabulary import Health, name_key

if TYPE_CHECKING:
    from valuation.insurance.riskless_plan import Array
    from warehouse.store import Store
    from warehouse.workspace import Workspace

AgeOption = Annotated[float, typer.Option(help="The buyer's exact age.")]
YearOption = Annotated[
    int | None,
    typer.Option(
        min=1600, max=2300, help="When the buyer is that age.", show_default="the current year"
    ),
]
HealthOption = Annotated[
    Health, typer.Option(case_sensitive=False, help="A health class that the basis defines.")
]
RiskAversionOption = Annotated[
    float, typer.Option(help="Relative risk aversion; 1 is log utility.")
]
FormatOption = Annotated[
    Format, typer.Option("--format", help="A table rounds figures; csv and json do not.")
]

# Each figure by its name, with what it means.
Figures = Mapping[str, tuple[float | str | None, str]]


@contextmanager
def refusing_impossible_parameters() -> Iterator[None]:
    from valuation.errors import CannotValue

    try:
        yield
    except CannotValue as error:
        raise UsageError(str(error)) from None


def survival_in_workspace(
    folder: Path, basis_name: str, sex: str, age: float, year: int | None, health: str
) -> "Array":
    """Yearly survival on a basis in the settings, from the tables that have been loaded."""
    from pipelines.bases.mortality import MortalityBases
    from schemas.settings.parsing import parse_settings
    from schemas.settings.section import nearest
    from valuation.insurance.yearly import yearly_survival
    from warehouse.workspace import Workspace

    workspace, name = Workspace.at(folder), name_key(basis_name)
    settings = parse_settings(workspace.settings_text())
    if name not in settings.mortality:
        raise UsageError(
            f"--mortality: the settings have no [mortality.{name}]. "
            f"{nearest(name, list(settings.mortality))}"
        )
    if health != "standard" and health not in settings.mortality[name].health:
        raise UsageError(
            f"--health: [mortality.{name}] has no rates for {health} lives. "
            f"Add a multiplier, such as health = {{ {health} = 1.5 }}."
        )
    with _loaded_tables(workspace) as store:
        built = MortalityBases(store, settings)[name]
    if built.basis is None:
        raise UsageError(f"{built.lack}\nA new file counts once `moneysworth refresh` has run.")
    if year is None:
        year = datetime.date.today().year
        terminal.tell(f"For a buyer who is {age:g} in {year}; --year names another year.", "dim")
    return yearly_survival(built.basis, sex, age, year, health)


@contextmanager
def _loaded_tables(workspace: "Workspace") -> Iterator["Store"]:
    from warehouse.migrating import migrate
    from warehouse.store import open_for_writing, open_published
    from warehouse.views import install_views

    if workspace.warehouse_file.exists():
        with open_published(workspace.root) as store:
            yield store
        return
    # A basis on SOA tables needs no refresh first, so an empty store stands in.
    with open_for_writing(Path(":memory:")) as store:
        migrate(store)
        install_views(store)
        yield store


def print_figures(figures: Figures, form: Format) -> None:
    values = {name: value for name, (value, _) in figures.items()}
    if form is Format.JSON:
        terminal.say(json.dumps(values, indent=2, allow_nan=False))
    elif form is Format.CSV:
        print_rows(list(values), [list(values.values())], form)
    else:
        terminal.show_table(
            ("figure", "value", "meaning"),
            [
                (name, value if isinstance(value, str) else f"{value:.4f}", meaning)
                for name, (value, meaning) in figures.items()
                if value is not None
            ],
        )
