"""Divisible blocks cleared by the LP, and priced from its awards.

Duals are not unique where a curve is vertical, so prices follow the stated rule instead.
"""

import math
from typing import Any

import numpy as np

from auction.clearing.awards import award
from auction.clearing.benefit import chords, ladder, with_adders
from auction.clearing.book import Blocks, Book, Solution
from auction.clearing.highs import maximise
from auction.clearing.model import build_model, cleared_mw
from auction.clearing.tree import Tree
from auction.market.units import MW_TOLERANCE, Floats
from auction.market.zone import Rule

# The LP's MW carry a little noise, which a steep curve magnifies.
_NOISE = 1e-7


def build_lp(tree: Tree, book: Book, blocks: Blocks, near: Solution, rungs: int = 0) -> Any:
    """The LP, with parents' prices from `near` and each benefit exact at its quantities."""
    capacity = book.capacity(near.cleared, tree)
    benefits = {
        z: chords(curve, ladder(curve, capacity[z], rungs))
        for z, curve in with_adders(tree, near.prices).curve.items()
    }
    return build_model(tree, book, blocks, benefits, np.zeros(len(book.mw), dtype=bool))


def lp_awards(tree: Tree, book: Book, blocks: Blocks, near: Solution, rungs: int = 0) -> Floats:
    model = build_lp(tree, book, blocks, near, rungs)
    maximise(model)
    return cleared_mw(model, blocks)


def clear_by_lp(tree: Tree, book: Book, blocks: Blocks, near: Solution) -> Solution:
    prices = _prices_from(tree, blocks, lp_awards(tree, book, blocks, near))
    # The solver breaks ties as it likes; the rules share them pro rata.
    return Solution(prices, award(tree, blocks, prices))


def _prices_from(tree: Tree, blocks: Blocks, cleared: Floats) -> Floats:
    """Of the prices that fit the awards: the system's lowest, and each nearest its parent's."""
    capacity = tree.total(blocks.zone, cleared)
    low, high = np.full(len(capacity), -math.inf), np.full(len(capacity), math.inf)
    taken, left = cleared > blocks.low + MW_TOLERANCE, cleared < blocks.high - MW_TOLERANCE
    np.maximum.at(low, blocks.zone[taken], blocks.price[taken])
    np.minimum.at(high, blocks.zone[left], blocks.price[left])
    at_margin = np.concatenate([low, high])
    on_curve = {z: curve.price_range(capacity[z]) for z, curve in tree.curve.items()}

    # What each zone's range asks of its parent's price.
    for z in tree.order[:0:-1]:
        least, most = low[z], high[z]
        if tree.rule[z] is Rule.CONGESTION:
            least, most = least - on_curve[z][1], most - on_curve[z][0]
        elif tree.rule[z] is Rule.CURVE and on_curve[z][1] >= least - _NOISE:
            least = -math.inf
        elif tree.rule[z] is Rule.EXPORT and capacity[z] >= tree.export_limit[z] - MW_TOLERANCE:
            most = math.inf
        parent = tree.parent[z]
        low[parent], high[parent] = max(low[parent], least), min(high[parent], most)

    prices = np.zeros(len(capacity))
    for z in tree.order:
        price = -math.inf if z == tree.root else prices[tree.parent[z]]
        if tree.rule[z] is Rule.CONGESTION:
            price += min(max(0.0, on_curve[z][0]), on_curve[z][1])
        elif z in on_curve:
            price = max(price, on_curve[z][0])
        price = min(max(price, low[z]), high[z])
        nearest = at_margin[np.abs(at_margin - price).argmin()]
        prices[z] = nearest if abs(nearest - price) <= _NOISE else price
    return prices
