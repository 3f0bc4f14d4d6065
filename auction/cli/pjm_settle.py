"""`auction prd-or-dr`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import auction
from auction.cli.options import JsonFlag, OutOption, PlotOption, ScenarioArgument, ZoneOption

if TYPE_CHECKING:
    import pandas as pd

    from auction.settlement.pjm.prd_result import PrdOrDr

Number = float | None
WORKBOOK = "prd-or-dr.xlsx"


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def register(app: typer.Typer) -> None:
    app.command("prd-or-dr")(prd_or_dr)


def prd_or_dr(
    scenario: ScenarioArgument,
    zone: ZoneOption = None,
    peak_mw: Annotated[Number, _flag("MW", "The expected peak load, absent any response.")] = None,
    mesl_mw: Annotated[Number, _flag("MW", "The Maximum Emergency Service Level.")] = None,
    summer_plc_mw: Annotated[Number, _flag("MW", "Last summer's PLC; by default the peak.")] = None,
    winter_plc_mw: Annotated[Number, _flag("MW", "Last winter's; by default summer's.")] = None,
    fsl_mw: Annotated[Number, _flag("MW", "The Firm Service Level; by default the MESL.")] = None,
    gld_mw: Annotated[Number, _flag("MW", "The Guaranteed Load Drop.")] = None,
    price: Annotated[Number, _flag("$/MW-DAY", "In place of the zone's cleared price.")] = None,
    net_cone_icap: Annotated[Number, _flag("$/MW-DAY", "In place of the scenario's.")] = None,
    event_hours: Annotated[Number, _flag("HOURS", "Try one summer event this long.")] = None,
    event_load_mw: Annotated[Number, _flag("MW", "The load in it; by default the peak.")] = None,
    bonus_rate: Annotated[Number, _flag("$/MWH", "What over-performance is paid.")] = None,
    peaks: Annotated[Path | None, _flag("FILE", "Metered peaks, with add-backs.")] = None,
    events: Annotated[Path | None, _flag("FILE", "Metered load in each hour of events.")] = None,
    json: JsonFlag = False,
    out: OutOption = None,
    plot: PlotOption = None,
) -> None:
    """Show what a PJM customer would save, earn and risk as PRD and as supply-side DR.

    Flags replace the keys of the same name under [customer] in the scenario.
    """
    from auction.cli.terminal import print_json, print_written
    from auction.files.document import sha256
    from auction.files.results import run_record, write_results

    loaded = auction.load(scenario)
    result = auction.prd_or_dr(
        loaded,
        **_read(peaks=peaks, events=events),
        zone=zone,
        peak_mw=peak_mw,
        mesl_mw=mesl_mw,
        summer_plc_mw=summer_plc_mw,
        winter_plc_mw=winter_plc_mw,
        fsl_mw=fsl_mw,
        gld_mw=gld_mw,
        price=price,
        net_cone_icap=net_cone_icap,
        event_hours=event_hours,
        event_load_mw=event_load_mw,
        bonus_rate=bonus_rate,
    )
    inputs = {**loaded.inputs, **{path: sha256(path) for path in (peaks, events) if path}}
    record = run_record(loaded.replace(inputs=inputs), **result.summary())
    if plot:
        from auction.report.prd_plot import plot_risk
        from auction.report.style import save_plot

        save_plot(plot_risk(result), plot, inputs)
        print_written([plot])
    if out:
        print_written(write_results(out, result.tables(), record, inputs, workbook=WORKBOOK))
    if json:
        print_json(record | result.tables())
    else:
        _show(result)


def _read(peaks: Path | None, events: Path | None) -> "dict[str, pd.DataFrame | None]":
    from auction.files.tables import read_table
    from auction.market.problems import Problems
    from auction.settlement.pjm.prd_inputs import EVENTS, PEAKS

    problems = Problems()
    tables = {
        "peaks": read_table(peaks, PEAKS, problems) if peaks else None,
        "events": read_table(events, EVENTS, problems) if events else None,
    }
    problems.raise_any()
    return tables


def _show(result: "PrdOrDr") -> None:
    from auction.cli.terminal import print_table, say

    say(result.scenario.name, style="bold")
    say(*result.sentences(), result.scenario.constructed)
    for caption, table in result.side_by_side().items():
        print_table(table, caption)
    if result.notes:
        say(" ", *result.notes)
