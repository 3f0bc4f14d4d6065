"""Seeded auctions of any size."""

import numpy as np
import pandas as pd

from auction.market.curve import Curve
from auction.market.scenario import Scenario
from auction.market.zone import Zone


def one_zone(blocks: int = 10_000, steps: int = 200) -> Scenario:
    """A stepped demand curve, so that every peer can clear exactly the same auction."""
    offers = _offers(blocks, ["RTO"], seed=1)
    edges = np.linspace(0.6, 0.9, steps) * offers["mw"].sum()
    prices = np.linspace(500, 0, steps + 1)
    points = [(mw, price) for k, mw in enumerate(edges) for price in prices[k : k + 2]]
    return Scenario([Zone("RTO", curve=Curve(points))], offers)


def nested(blocks: int, zones: int = 25, lumpy: float = 0.0, seed: int = 1) -> Scenario:
    """PJM-style zones, three to a parent, of which some are short enough to separate."""
    random = np.random.default_rng(seed)
    names = [f"Z{z}" for z in range(zones)]
    offers = _offers(blocks, names, seed)
    if lumpy:
        offers["min_mw"] = offers["mw"].where(random.random(blocks) < lumpy)
    inside = offers.groupby("zone")["mw"].sum()[names].tolist()
    for z in range(zones - 1, 0, -1):
        inside[(z - 1) // 3] += inside[z]
    tree = []
    for z, mw in enumerate(inside):
        need = mw * (random.uniform(0.75, 1.05) if z else 0.7)
        curve = Curve([(0.99 * need, 500), (1.015 * need, 250), (1.07 * need, 0)])
        parent = names[(z - 1) // 3] if z else None
        tree.append(Zone(names[z], parent, curve=curve, import_limit=0.2 * mw if z else 0.0))
    return Scenario(tree, offers)


def _offers(blocks: int, zones: list[str], seed: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "id": [f"b{k}" for k in range(blocks)],
            "zone": np.array(zones, dtype=object)[random.integers(len(zones), size=blocks)],
            "mw": random.uniform(1, 40, blocks).round(1),
            "price": random.uniform(0, 450, blocks).round(2),
        }
    )
