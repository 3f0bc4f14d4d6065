"""Finding the header row, the column that each header names, and the unit that it gives."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import pandas as pd

from auction.files.grid import HEADER_WITHIN_ROWS, Grid
from auction.market.problems import InputError, Problems, refusal
from auction.market.table import MARKET_PRICE, Column, TableSpec, loose

_SIZES = {"k": 1e-3, "m": 1.0, "g": 1e3}
_MONEY = r"(?:\$|usd|us\$|dollars?)"
_POWER = re.compile(r"([kmg])w(h?)")
_RATE = re.compile(rf"{_MONEY}?(?:/|per)?([kmg])w(?:/|per|·)?(h|day|d|month|mo|m|year|yr|y)")
# What, straight after a column's name, can only be meant as its unit.
_UNIT_START = re.compile(
    rf"(?:in)?(?:{_MONEY}|[€£¢]|eur|gbp|cad|cents?|/|per[kmg]w|[kmg]wh?$|[kmg]w[/dmy])"
)


def find_header(rows: Sequence[Sequence[str]], spec: TableSpec) -> tuple[int, int]:
    """How many of the spec's columns the likeliest header row names, and its place."""
    counts = [
        len({found[0].name for cell in row if (found := column_of(cell, spec))})
        for row in rows[:HEADER_WITHIN_ROWS]
    ]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


def no_header(spec: TableSpec) -> InputError:
    names = ", ".join(column.name for column in spec.columns if column.required or column.unit)
    cause = f"no header was found in the first {HEADER_WITHIN_ROWS} rows"
    return refusal(cause, f"Give it a row that names its columns, such as: {names}")


@lru_cache(maxsize=4096)
def column_of(header: str, spec: TableSpec) -> tuple[Column, str] | None:
    """The column that a header names, and the unit that follows the name, if any."""
    header = unicodedata.normalize("NFKC", header).replace("\u200b", "").replace("\ufeff", "")
    header = re.sub("[\u2010-\u2015]", "-", header).strip().rstrip("*:")
    whole = loose(header)
    name, _, bracket = re.sub(r"[\[,{]", "(", whole).partition("(")
    bracket = re.sub(r"[()\]}]", "", bracket)
    for column in spec.columns:
        if loose(column.name) == name and (not bracket or column.type in ("number", "time")):
            return column, bracket
    for column in spec.columns:
        if column.type != "number":
            if loose(column.name) == name:
                return column, ""
            continue
        # "Peak (MW)" and "peak_kw" both name peak_mw.
        for stem in (loose(column.name), loose(re.sub("_mwh?$", "", column.name))):
            rest = name.removeprefix(stem) + bracket
            if name.startswith(stem) and _UNIT_START.match(rest):
                return column, rest
    return None


def name_columns(
    grid: Grid, spec: TableSpec, price_unit: str | None, days: int, problems: Problems
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The body under the spec's names, and the factors that bring columns to the spec's units."""
    names: dict[int, str] = {}
    factors = {}
    for k, header in enumerate(map(str.strip, grid.headers)):
        column, given = column_of(header, spec) or (None, "")
        if not header and grid.body[k].isna().all():
            continue
        name = column.name if column else header or f"column_{k + 1}"
        place = {"file": grid.file, "row": grid.header_row, "column": header}
        if name in names.values():
            problems.add(f"a second column is headed {name!r}", "Rename or remove one", **place)
            continue
        names[k] = name
        if column is None or column.type in ("text", "zone"):
            continue
        wanted = price_unit if column.unit == MARKET_PRICE else column.unit
        factor = unit_factor(given, wanted, days)
        if factor is None:
            cause = f"the unit in the header is not {wanted}, and cannot be converted to it"
            remedy = f"Give the values in {wanted}"
            if wanted is None:
                cause, remedy = "the header's note is not understood", f"Head it {name!r} alone"
            problems.add(cause, remedy, **place)
        elif factor != 1:
            factors[name] = factor
        elif not given and column.unit == MARKET_PRICE:
            _check_title(grid, wanted, days, problems)
    frame = grid.body[list(names)].rename(columns=names)
    frame.attrs["file"] = grid.file
    return frame, factors


def unit_factor(given: str, wanted: str | None, days: int = 365) -> float | None:
    """What to multiply by to turn one unit into another; None if they do not measure the same."""
    given = re.sub("^in|ucap|accredited|nominal|optional", "", loose(given))
    want = loose(wanted or "")
    if not given or given == want or (re.fullmatch(_MONEY, given) and want.startswith("$")):
        return 1.0
    if not want:
        return 0.01 if given in ("%", "percent") else None
    if (have := _POWER.fullmatch(given)) and (need := _POWER.fullmatch(want)):
        return _SIZES[have[1]] / _SIZES[need[1]] if have[2] == need[2] else None
    if not ((have := _RATE.fullmatch(given)) and (need := _RATE.fullmatch(want))):
        return None
    if (have[2] == "h") != (need[2] == "h"):
        return None
    a_year = {"d": days, "m": 12, "y": 1, "h": 1}
    return a_year[have[2][0]] / a_year[need[2][0]] * _SIZES[need[1]] / _SIZES[have[1]]


def _check_title(grid: Grid, wanted: str | None, days: int, problems: Problems) -> None:
    pattern = rf"{_MONEY}\s*(?:/|per)\s*[kmg]w(?:h|[\s/-]*(?:day|month|mo|year|yr))"
    for unit in re.findall(pattern, grid.title, flags=re.IGNORECASE):
        if wanted and unit_factor(unit, wanted, days) != 1:
            cause = f"the title speaks of {unit}, but this market's prices are in {wanted}"
            remedy = f"Say which the prices are in, with a header such as 'price ({unit})'"
            problems.add(cause, remedy, file=grid.file, row=grid.header_row)
