"""Small auctions for tests: written by hand, or drawn from a seed."""

import numpy as np
import pandas as pd

from auction import Scenario, Zone


def blocks(rows, **more):
    """A table from rows of [id, zone, mw, price] with an optional min_mw."""
    padded = [[*row, None][:5] for row in rows]
    return pd.DataFrame(padded, columns=["id", "zone", "mw", "price", "min_mw"]).assign(**more)


def auction_of(zones, offers=(), bids=(), **rules):
    zones = [Zone(**zone) for zone in zones]
    return Scenario(zones, blocks(offers), blocks(bids, lse="LSE"), **rules)


def by_id(result, column="cleared_mw"):
    tables = [table for table in (result.offers, result.demand_bids) if column in table]
    return {k: v for table in tables for k, v in zip(table["id"], table[column], strict=True)}


def random_auction(seed, lumpy=0, rules=("curve", "congestion_curve", "export_limit", None)):
    """A random tree. Two seeds in three use round numbers, which makes for many ties."""
    random = np.random.default_rng(seed)
    coarse = seed % 3 > 0

    def draw(low, high, size=None):
        values = random.uniform(low, high, size)
        return np.round(values, -1) if coarse else values

    def curve(mw, low, high):
        count = random.integers(1, 5)
        prices = np.sort(draw(low, high, count))[::-1]
        if low == 0 and random.random() < 0.6:
            prices[-1] = 0
        return np.column_stack([np.sort(draw(mw / 4, mw, count)), prices]).tolist()

    zones, limited = [{"name": "Z0", "curve": curve(400, 0, 120)}], set()
    for z in range(1, random.integers(1, 7)):
        zone = {"name": f"Z{z}", "parent": f"Z{random.integers(z)}"}
        rule = rules[random.integers(len(rules))]
        if rule == "export_limit" or zone["parent"] in limited:
            limited.add(zone["name"])
        # A curve under an export limit may buy more than the limit, which has no answer.
        if rule == "curve" and zone["name"] not in limited:
            zone |= {"curve": curve(160, 0, 120), "import_limit": float(draw(0, 60))}
        elif rule == "congestion_curve":
            zone[rule] = curve(120, -40, 40)
        elif rule == "export_limit":
            zone[rule] = float(draw(0, 90))
        zones.append(zone)

    def rows(prefix, count):
        where = random.integers(len(zones), size=count)
        return [
            [f"{prefix}{k}", f"Z{z}", float(draw(0, 60)), float(draw(0, 110))]
            for k, z in enumerate(where)
        ]

    offers, bids = rows("o", random.integers(0, 18)), rows("b", random.integers(0, 4))
    everything = offers + bids
    for k in random.permutation(len(everything))[:lumpy]:
        everything[k].append(everything[k][2] * random.choice([0.5, 1.0]))
    return auction_of(
        zones,
        offers,
        bids,
        fpr=float(random.choice([1.0, 1.25, 0.9387])),
        price_cap=float(draw(50, 110)) if random.random() < 0.2 else None,
        lumpy_rule=str(random.choice(["make_whole", "whole_block"])),
    )
