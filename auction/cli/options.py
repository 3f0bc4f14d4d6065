"""Arguments and flags that mean the same in every command."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A scenario's folder or TOML file, or a name from `auction list`."
    ),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR|FILE.xlsx", help="Write CSV tables and a run record, or a workbook."
    ),
]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw it, as .png, .svg or .pdf.")
]
ZoneOption = Annotated[
    str | None, typer.Option("--zone", metavar="ZONE", help="The zone; by default the system.")
]
TimeLimitOption = Annotated[
    float | None, typer.Option(min=0, metavar="SECONDS", help="Stop the MIP after this long.")
]
