"""The planning-parameter workbook: each LDA's requirement, CONE, CETL, PRD and curve points."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from auction.files.pjm.areas import RTO, area_name, is_known, is_zone
from auction.files.pjm.sheets import Label, Sheet, Workbook, number, plain
from auction.market.problems import InputError, Problems
from auction.market.units import DeliveryYear

IRM = Label("Installed Reserve Margin (IRM)", r"installed reserve margin|irm$")
FPR = Label("Forecast Pool Requirement (FPR)", r"forecast pool requirement|fpr$")
CAP = Label("Price Cap ($/MW-ICAP)", r"price cap\b(?!.*ucap)")
FLOOR = Label("Price Floor ($/MW-ICAP)", r"price floor\b(?!.*ucap)")
ACCREDITATION = Label("Reference Resource AUCAP Factor", r"reference resource.*factor")
EFORD = Label("Pool-Wide Average EFORd", r"pool.?wide.*eford")
CETL = Label("CETL", r"cetl( ?\(.*\)|,? mw)?$")
REQUIREMENT = Label("Reliability Requirement adjusted for FRR")
GROSS_CONE = Label("Gross CONE")
NET_CONE = Label("Net CONE")
EAS = Label("E&AS Value", r"(net )?e&as")
EE_ADDBACK = Label("EE Addback", r"ee add.?back")
PRD = Label("Nominated PRD Value", r"nomina(ted|l) prd")
PRD_CURVE = Label("VRR Curve adjusted for PRD")
SHEET_LABELS = (REQUIREMENT, CETL, GROSS_CONE, PRD, PRD_CURVE)

_RTO = Label(RTO, r"rto$")
_ZONE = Label("LDA/Zone")
_PEAK = Label(
    "Preliminary Zonal Peak Load Forecast less FRR load",
    r"prelim.*zonal peak load forecast \(?(less|minus) frr",
)
_FORECAST_FACTOR = Label("Base Zonal FRR Scaling Factor")
_POINT = re.compile(r"point \((\w+)\) ucap (price|level)")


class Point(NamedTuple):
    name: str
    mw: float
    price: float


class Forecast(NamedTuple):
    """An area's peak load net of FRR, and its ratio to the weather-normalised past peak."""

    peak_mw: float
    factor: float


@dataclass(frozen=True)
class Lda:
    """MW and prices are UCAP. `prd_mw` is nominal, and includes the LDAs inside."""

    name: str
    cetl: float | None
    cetl_is_bound: bool
    requirement: float
    gross_cone: float
    net_cone: float
    ee_addback: float
    prd_mw: float
    points: Sequence[Point]
    prd_points: Sequence[Point]


@dataclass(frozen=True)
class Parameters:
    """`collar` holds the keys of `Vrr` for it and for ICAP. `forecasts` are by area."""

    sheet: Sheet
    year: DeliveryYear
    fpr: float
    irm: float
    collar: Mapping[str, float]
    ldas: Mapping[str, Lda]
    forecasts: Mapping[str, Forecast]


@dataclass(frozen=True)
class _Grid:
    """The block with a row for each parameter, labelled in `column`, and a column for each LDA."""

    sheet: Sheet
    head: int
    column: int

    def labelled(self) -> list[tuple[Any, Sequence[Any]]]:
        return [(cells[self.column], cells) for cells in self.sheet.rows[self.head + 1 :]]

    def row(self, label: Label) -> Sequence[Any] | None:
        return next((cells for text, cells in self.labelled() if label.fits(text)), None)

    def cell(self, label: Label, at: int) -> Any:
        cells = self.row(label)
        return cells[at] if cells else None

    def needed(self, label: Label, at: int, lda: str) -> float:
        if (value := number(self.cell(label, at))) is None:
            raise self.sheet.blank(label, lda)
        return value

    def or_zero(self, label: Label, at: int, lda: str) -> float:
        """A figure that a first posting leaves out. A broken one, such as #REF!, is refused."""
        absent = plain(str(self.cell(label, at) or "")) in ("", "-", "na", "n/a", "tbd")
        return 0.0 if absent else self.needed(label, at, lda)


def read_parameters(book: Workbook) -> Parameters:
    if (sheet := book.sheet_with(SHEET_LABELS)) is None:
        raise book.lacks(REQUIREMENT, "planning-parameter")
    grid, problems = _grid(sheet), Problems()
    ldas = {}
    for name, at in _columns(grid).items():
        try:
            ldas[name] = _lda(grid, name, at)
        except InputError as error:
            problems.found += error.problems
    problems.raise_any()
    return Parameters(
        sheet=sheet,
        year=book.year(sheet),
        fpr=_value(sheet, FPR),
        irm=_value(sheet, IRM),
        collar=_collar(book, sheet),
        ldas=ldas,
        forecasts=_forecasts(sheet, ldas),
    )


def _forecasts(sheet: Sheet, ldas: Mapping[str, Lda]) -> dict[str, Forecast]:
    if not sheet.has(_PEAK):
        raise sheet.lacks(_PEAK)
    table = Workbook(sheet.file, [sheet]).table(_ZONE, [_PEAK], [_FORECAST_FACTOR])
    forecasts = {}
    for written, row in table.rows.items():
        name = area_name(written, ldas)
        if is_zone(name) or number(row[_PEAK]) is not None:
            factor = number(row.get(_FORECAST_FACTOR)) or 1.0
            forecasts[name] = Forecast(table.number(written, _PEAK), factor)
    return forecasts


def _grid(sheet: Sheet) -> _Grid:
    """The block, once every row that it needs is known to be there."""
    if not sheet.has(REQUIREMENT):
        raise sheet.lacks(REQUIREMENT)
    row, column = next(sheet.find(REQUIREMENT))
    heads = [head for head, at in sheet.find(_RTO) if head < row and at > column]
    # RTO also heads the single figures at the top, which are followed by the FPR.
    if not heads or any(heads[-1] < fpr < row for fpr, _ in sheet.find(FPR)):
        raise sheet.lacks(_RTO, " from the row that names the LDAs")
    grid = _Grid(sheet, heads[-1], column)
    needed = [CETL, GROSS_CONE, EAS if grid.row(EAS) else NET_CONE]
    needed += [PRD] if grid.row(PRD_CURVE) else []
    missing = [label for label in needed if not grid.row(label)]
    missing += [label for label in (FPR, IRM) if not sheet.has(label)]
    if missing:
        raise InputError(*(sheet.lacks(label).problems[0] for label in missing))
    return grid


def _columns(grid: _Grid) -> dict[str, int]:
    columns = {}
    for at, cell in list(enumerate(grid.sheet.rows[grid.head]))[grid.column + 1 :]:
        name = area_name(cell) if isinstance(cell, str) else ""
        filled = all(number(grid.cell(label, at)) for label in (REQUIREMENT, GROSS_CONE))
        if filled and not name:
            cause = f"a column of parameters has no LDA's name in row {grid.head + 1}"
            raise grid.sheet.fault(cause, "Name the LDA, or delete the column")
        if name in columns:
            raise grid.sheet.fault(f"{name} heads two columns in row {grid.head + 1}", "Keep one")
        if name and (is_known(name) or number(grid.cell(REQUIREMENT, at)) is not None):
            columns[name] = at
    return columns


def _lda(grid: _Grid, name: str, at: int) -> Lda:
    requirement = grid.needed(REQUIREMENT, at, name)
    gross = grid.needed(GROSS_CONE, at, name)
    if grid.row(NET_CONE):
        net = grid.needed(NET_CONE, at, name)
    else:
        net = round(gross - grid.needed(EAS, at, name), 6)
    # PJM writes ">2,328.8" where it has shown only that the limit is above that.
    cetl = grid.cell(CETL, at)
    bound = isinstance(cetl, str) and cetl.strip().startswith(">")
    points, prd_points = _points(grid, at)
    return Lda(
        name=name,
        cetl=number(cetl.strip()[1:] if bound else cetl),
        cetl_is_bound=bound,
        requirement=requirement,
        gross_cone=gross,
        net_cone=net,
        ee_addback=grid.or_zero(EE_ADDBACK, at, name),
        prd_mw=grid.or_zero(PRD, at, name),
        points=points,
        prd_points=prd_points,
    )


def _points(grid: _Grid, at: int) -> tuple[list[Point], list[Point]]:
    """The posted points of the curve, and those of the curve that is adjusted for PRD."""
    curves: list[dict[str, dict[str, float]]] = [{}, {}]
    adjusted = False
    for text, cells in grid.labelled():
        point = _POINT.match(plain(str(text)))
        adjusted |= PRD_CURVE.fits(text) or bool(point and point[1][-1].isdigit())
        if point and (value := number(cells[at])) is not None:
            curves[adjusted].setdefault(point[1], {})[point[2]] = value
    base, shifted = (
        sorted(
            (Point(name, p["level"], p["price"]) for name, p in curve.items() if len(p) == 2),
            key=lambda point: (point.mw, -point.price),
        )
        for curve in curves
    )
    # A curve with half a point is not complete, and must not pass for a shorter one.
    return base if len(base) == len(curves[0]) else [], shifted


def _value(sheet: Sheet, label: Label) -> float:
    if (value := sheet.value(label)) is None:
        raise sheet.blank(label)
    return value


def _collar(book: Workbook, sheet: Sheet) -> dict[str, float]:
    """The collar, and the factor that turns it and Net CONE between ICAP and UCAP."""
    found = {"cap_icap": sheet.value(CAP), "floor_icap": sheet.value(FLOOR)}
    collar = {key: value for key, value in found.items() if value is not None}
    for other in (sheet, *book.sheets):
        if factor := other.value(ACCREDITATION):
            return collar | {"accreditation": factor}
    if collar:
        raise sheet.lacks(ACCREDITATION)
    eford = sheet.value(EFORD)
    return {"accreditation": round(1 - eford, 6)} if eford and eford < 1 else {}
