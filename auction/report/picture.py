"""What a zone's supply-and-demand picture shows, whichever library draws it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from auction.clearing.book import ANNUAL, Blocks, Book
from auction.clearing.clear import clear
from auction.clearing.merit_order import zone_stacks
from auction.clearing.result import Result
from auction.clearing.stack import Stack
from auction.clearing.tree import Tree
from auction.market.curve import Curve
from auction.market.units import MW_TOLERANCE, Floats
from auction.market.zone import Rule, Zone

_NEAR = 1e-6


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


def pictures(result: Result, names: Sequence[str | None]) -> list[Picture]:
    """A picture of each named zone. None names the system."""
    scenario = result.scenario
    no_bids = clear(scenario.replace(demand_bids=None)) if len(scenario.demand_bids) else None
    tree, book = Tree.of(scenario), Book.of(scenario)
    stacks = _supply_stacks(result, tree, book)
    zones = [tree.names.index(scenario.zone(name).name) for name in names]
    return [_picture(result, no_bids, z, float(tree.cut[z]), stacks[z]) for z in zones]


def _picture(result: Result, no_bids: Result | None, z: int, cut: float, stack: Stack) -> Picture:
    scenario, point = result.scenario, _point(result, z)
    zone = scenario.zones[z]
    parent_price = float(result.prices[zone.parent]) if zone.parent else None
    original = _demand(zone, parent_price or 0.0)
    lowered = original if zone.rule is Rule.EXPORT else original.moved(-cut)
    mw, price, forced = _bids_as_seen(result, zone.name, point[1])
    shifted = lowered.shifted(zip(mw, price, strict=True))
    other = _point(no_bids, z) if no_bids else None
    at, prices = stack.vertices
    supply = np.column_stack([np.append(at[0], at) + zone.import_limit, np.append(0.0, prices)])
    notes = {
        "Supply is as this zone sees it, after the limits of the zones within it.": any(
            below.parent == zone.name and below.rule is not Rule.NONE for below in scenario.zones
        ),
        f"{forced:,.0f} MW of bids that cleared above this price are drawn at zero.": forced >= 0.5,
        f"The requirement is lowered by {cut:,.0f} MW.": lowered != original,
        scenario.constructed: bool(scenario.constructed),
    }
    return Picture(
        zone,
        supply.clip(min=0.0),
        original,
        shifted,
        _shifts(lowered, mw, price),
        point,
        other,
        parent_price,
        *_window([point, other or point], [original, shifted]),
        [note for note, holds in notes.items() if holds],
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


def _bids_as_seen(result: Result, zone: str, at: float) -> tuple[Floats, Floats, float]:
    """The MW and prices of the bids on a zone priced `at`, and the MW that cleared above that.

    A bid in a dearer zone below, or a lumpy one, can clear above this zone's price: it is drawn
    at zero. A cheaper bid that did not clear is dropped.
    """
    scenario, bids = result.scenario, result.demand_bids
    bids = bids[bids["zone"].isin(scenario.within(zone)) & (scenario.demand_side == "bids")]
    price, cleared = bids["price"].to_numpy(), bids["obligation_mw"].to_numpy()
    offered, dearer = bids["mw"].to_numpy() * scenario.fpr, price > at + _NEAR
    forced = float(cleared[dearer].sum())
    mw = np.where(dearer, offered - cleared, np.where(price < at - _NEAR, cleared, offered))
    mw, price = np.append(mw, forced), np.append(price, 0.0)
    return mw[mw > MW_TOLERANCE], price[mw > MW_TOLERANCE], forced


def _supply_stacks(result: Result, tree: Tree, book: Book) -> list[Stack]:
    """The offers alone, with the bids, the lumpy blocks and the seasons held as they cleared."""
    part, zones = book.offers, result.zones
    cleared, price = result.offers["cleared_mw"].to_numpy(), book.price[part]
    margin, annual = result.offers["clearing_price"].to_numpy() - price, book.season[part] == ANNUAL
    low = np.where(margin < -_NEAR, cleared, 0.0) * annual
    high = np.where(margin > _NEAR, cleared, book.mw[part]) * annual
    matched = zones["supply_mw"].to_numpy() - tree.total(book.zone[part], cleared * annual)
    matched -= [matched[children].sum() for children in tree.children]
    blocks = Blocks(
        np.append(book.zone[part], np.arange(len(zones))),
        np.append(price, np.zeros(len(zones))),
        np.append(low, matched * book.seasonal),
        np.append(high, matched * book.seasonal),
    )
    reduction = zones["reduction_mw"].to_numpy()
    after_bids = replace(
        tree,
        curve={z: curve.moved(-reduction[z]) for z, curve in tree.curve.items()},
        export_limit=(tree.export_limit - reduction).tolist(),
    )
    return zone_stacks(after_bids, blocks)[0]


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
