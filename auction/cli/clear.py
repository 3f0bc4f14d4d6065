"""`auction clear` and `auction plot`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import auction
from auction.cli.options import JsonFlag, OutOption, PlotOption, ScenarioArgument, ZoneOption

if TYPE_CHECKING:
    from auction.clearing.result import Result


class Method(StrEnum):
    AUTO = "auto"
    MODEL = "model"
    MERIT_ORDER = "merit-order"


def register(app: typer.Typer) -> None:
    app.command()(clear)
    app.command()(plot)


def clear(
    scenario: ScenarioArgument,
    method: Annotated[
        Method, typer.Option(help="auto takes the merit order unless the model is needed.")
    ] = Method.AUTO,
    time_limit: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="Stop the MIP after this long.")
    ] = None,
    write_model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the model, as .lp or .mps.")
    ] = None,
    json: JsonFlag = False,
    out: OutOption = None,
    plot: PlotOption = None,
) -> None:
    """Clear an auction: prices, CSOs and DROs."""
    from auction.cli.terminal import print_json, print_written
    from auction.files.results import run_record, write_results

    loaded = auction.load(scenario)
    result = auction.clear(loaded, method=method.value, time_limit=time_limit)
    record = run_record(loaded, **result.summary())
    if write_model:
        auction.write_model(loaded, write_model)
        print_written([write_model])
    if plot:
        _draw(result, None, plot)
    if out:
        tables = result.tables() | {"curves": loaded.curves()}
        print_written(write_results(out, tables, record, loaded.inputs))
    if json:
        print_json(record | result.tables())
    else:
        _show(result)
    if not result.proven:
        raise auction.SolverError(result.sentences()[-1] + " Allow more time with --time-limit.")


def plot(
    scenario: ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The picture: .png, .svg or .pdf.")],
    zone: ZoneOption = None,
) -> None:
    """Draw a zone's supply and shifted demand curves."""
    _draw(auction.clear(auction.load(scenario)), zone, out)


def _draw(result: "Result", zone: str | None, out: Path) -> None:
    from auction.cli.terminal import print_written
    from auction.report.style import save_plot

    save_plot(auction.plot(result, zone), out, result.scenario.inputs)
    print_written([out])


def _show(result: "Result") -> None:
    from auction.cli.terminal import print_table, say

    say(result.scenario.name, style="bold")
    say(*result.sentences(), result.scenario.constructed)
    print_table(result.zones, f"Zones ({result.scenario.units.price})", rows=None)
