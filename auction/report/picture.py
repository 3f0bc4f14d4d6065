"""What a zone's supply-and-demand picture shows, whichever library draws it."""

from dataclasses import dataclass

import numpy as np

from auction.clearing.book import ANNUAL, Book
from auction.clearing.result import Result
from auction.clearing.tree import Tree
from auction.market.curve import Curve
from auction.market.units import MW_TOLERANCE, Floats
from auction.market.zone import Rule, Zone


@dataclass(frozen=True)
class Shift:
    """The bids at one price, and the curve after them and all cheaper ones, from there up."""

    price: float
    mw: float
    line: Floats


@dataclass(frozen=True)
class Picture:
    """Lines are arrays of (MW, price) points. MW include the zone's import limit."""

    zone: Zone
    supply: Floats
    original: Curve
    shifted: Curve
    shifts: list[Shift]
    point: tuple[float, float]
    without_bids: tuple[float, float] | None
    parent_price: float | None
    mw_range: tuple[float, float]
    price_range: tuple[float, float]
    notes: list[str]

    @property
    def mw_label(self) -> str:
        imports = self.zone.import_limit
        return f"Capacity, with {imports:,.0f} MW of imports (MW)" if imports else "Capacity (MW)"

    def across(self, curve: Curve) -> Floats:
        """The curve's points, with its flat ends run out to the edges of the picture."""
        left, right = min(self.mw_range[0], curve.mw[0]), max(self.mw_range[1], curve.mw[-1])
        return np.array([(left, curve.prices[0]), *curve.points, (right, curve.prices[-1])])


def picture(result: Result, name: str | None, without_bids: Result | None) -> Picture:
    """`without_bids` is the same auction cleared with no bids, if it has any."""
    scenario = result.scenario
    zone = scenario.zone(name)
    z, tree, book = scenario.zone_names.index(zone.name), Tree.of(scenario), Book.of(scenario)
    point = _point(result, z)
    inside = np.isin(book.zone, [scenario.zone_names.index(n) for n in scenario.within(zone.name)])
    parent_price = float(result.prices[zone.parent]) if zone.parent else None
    original = _demand(zone, parent_price or 0.0)

    supply, notes = _supply(result, book, inside[book.offers], point, zone.import_limit)
    bids = np.flatnonzero(inside[book.bids]) + book.offers.stop
    cleared = result.demand_bids["obligation_mw"].to_numpy()[bids - book.offers.stop]
    mw, price, moved = _as_seen(book.mw[bids], book.price[bids], cleared, point[1])
    if moved > MW_TOLERANCE:
        notes.append(f"{moved:,.0f} MW of bids that cleared above this price are drawn at zero.")
    lowered = original.moved(-tree.cut[z]) if zone.rule is not Rule.EXPORT else original
    if lowered != original:
        notes.append(f"The requirement is lowered by {tree.cut[z]:,.0f} MW.")
    shifted = lowered.shifted(zip(mw, price, strict=True))
    other = _point(without_bids, z) if without_bids else None
    windows = _window([point, other or point], [original, shifted])
    shifts = _shifts(lowered, mw, price)
    notes.append(scenario.constructed)
    return Picture(
        zone, supply, original, shifted, shifts, point, other, parent_price, *windows, notes
    )


def _point(result: Result, z: int) -> tuple[float, float]:
    row = result.zones.iloc[z]
    return float(row["supply_mw"] + result.scenario.zones[z].import_limit), float(row["price"])


def _demand(zone: Zone, parent_price: float) -> Curve:
    """The zone's own curve, or the demand that its rule makes of its parent's price."""
    if zone.curve:
        return zone.curve
    if zone.congestion_curve:
        return Curve((mw, parent_price + adder) for mw, adder in zone.congestion_curve.points)
    if zone.export_limit is not None:
        return Curve([(zone.export_limit, parent_price), (zone.export_limit, 0)])
    return Curve([(0, parent_price)])


def _as_seen(mw: Floats, price: Floats, cleared: Floats, at: float) -> tuple[Floats, Floats, float]:
    """Blocks as they bear on a zone priced `at`, and the MW that cleared though priced above it.

    A block in a dearer zone below, or a lumpy one, can clear above this zone's price: it goes to
    the foot of the stack. A cheaper block that did not clear is dropped.
    """
    dearer = price > at + 1e-6
    forced = float(cleared[dearer].sum())
    mw = np.where(dearer, mw - cleared, np.where(price < at - 1e-6, cleared, mw))
    mw, price = np.append(mw, forced), np.append(price, 0.0)
    return mw[mw > MW_TOLERANCE], price[mw > MW_TOLERANCE], forced


def _supply(
    result: Result, book: Book, inside: np.ndarray, point: tuple[float, float], imports: float
) -> tuple[Floats, list[str]]:
    annual = np.flatnonzero(inside & (book.season[book.offers] == ANNUAL))
    cleared = result.offers["cleared_mw"].to_numpy()[annual]
    offered = book.mw[annual]
    mw, price, forced = _as_seen(offered, book.price[annual], cleared, point[1])
    matched = max(point[0] - imports - cleared.sum(), 0.0)
    prices, step = np.unique(np.append(price, 0.0), return_inverse=True)
    ends = np.bincount(step, np.append(mw, imports + matched)).cumsum()
    line = np.column_stack([np.append(0.0, ends).repeat(2)[1:-1], prices.repeat(2)])
    told = {
        "of offers cleared above this price, in dearer zones or as whole blocks, "
        "and are drawn at zero": forced,
        "of seasonal pairs are drawn at zero": matched,
        "of cheaper offers could not clear, and are not drawn": offered.sum() - mw.sum(),
    }
    return line, [f"{amount:,.0f} MW {what}." for what, amount in told.items() if amount >= 0.5]


def _shifts(curve: Curve, mw: Floats, price: Floats) -> list[Shift]:
    prices, step = np.unique(price, return_inverse=True)
    amounts = np.bincount(step, mw)
    shifts = []
    for at, amount, total in zip(prices.tolist(), amounts, amounts.cumsum(), strict=True):
        if at > curve.prices[0]:
            break
        foot = (min(max(curve.least_mw(at), curve.mw[0]), curve.mw[-1]), max(at, curve.prices[-1]))
        above = [point for point in curve.points if point[1] > foot[1]]
        line = np.array([*above, foot, (foot[0] + amount, foot[1])]) - (total, 0)
        shifts.append(Shift(at, float(amount), line))
    return shifts


def _window(
    points: list[tuple[float, float]], curves: list[Curve]
) -> tuple[tuple[float, float], tuple[float, float]]:
    """A view of the clearing points, and of where the curves pass through their prices."""
    mws, prices = [mw for mw, _ in points], [price for _, price in points]
    original = curves[0]
    for curve in curves if len(original.mw) > 1 else ():
        for mw, price in points:
            nearest = min(max(mw, curve.least_mw(price)), curve.most_mw(price))
            mws.append(min(max(nearest, curve.mw[0]), curve.mw[-1]))
    width = original.mw[-1] - original.mw[0]
    pad = max(0.4 * (max(mws) - min(mws)), 0.15 * width or 0.25 * max(mws)) or 1.0
    left, right = max(min(mws) - pad, 0.0), max(mws) + pad
    prices += [original.price_range(left)[1], max(curves[-1].price(right), 0.0)]
    pad = 0.12 * (max(prices) - min(prices)) or 0.2 * max(prices) or 1.0
    low = min(prices) - pad
    return (left, right), (low if low > 0.3 * max(prices) else 0.0, max(prices) + pad)
