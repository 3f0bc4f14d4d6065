"""Printing. Users' text is never read as markup or as a control code."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from auction.files.writers import to_json
from auction.market.display import as_text, heading


def _text(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style=style)


def say(*lines: str, style: str = "") -> None:
    for line in filter(None, lines):
        Console().print(_text(line, style), soft_wrap=True)


def print_json(payload: Any) -> None:
    sys.stdout.write(to_json(payload) + "\n")


def print_written(paths: Iterable[Path], json: bool = False) -> None:
    """Name the files on standard error; and with `json`, as the result of the command."""
    files = list(paths)
    many = len(files) > 3 and len({file.parent for file in files}) == 1
    told = f"{len(files)} files to {files[0].parent}" if many else ", ".join(map(str, files))
    print(f"Wrote {told}", file=sys.stderr)
    if json:
        print_json({"written": files})


def print_table(
    frame: pd.DataFrame, title: str = "", price_decimals: int = 2, rows: int | None = 40
) -> None:
    """Print the first `rows` rows. Long text wraps; a number is never cut or wrapped."""
    shown = as_text(frame if rows is None else frame.head(rows), price_decimals)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    needed = 0
    for name in shown:
        number = frame[name].dtype.kind in "fiu"
        longest = max(map(len, shown[name]), default=0)
        words = (
            word for cell in (*shown[name], str(name).replace("_", " ")) for word in cell.split()
        )
        least = max(longest if longest <= 20 else 20, min(max(map(len, words), default=1), 40))
        needed += least + 2
        table.add_column(
            _text(heading(name)),
            justify="right" if number else "left",
            overflow="fold",
            **({"width": least} if longest <= least else {"min_width": least}),  # type: ignore[arg-type]
        )
    for cells in shown.itertuples(index=False, name=None):
        table.add_row(*map(_text, cells))
    console = Console()
    console.width = max(console.width if console.is_terminal else 140, needed)
    console.print()
    say(title, style="bold")
    console.print(table, crop=False)
    if len(shown) < len(frame):
        say(f"... and {len(frame) - len(shown):,} more rows; --out or --json gives them all.")
