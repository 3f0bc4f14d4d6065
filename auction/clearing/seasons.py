"""Summer-only and winter-only offers.

The LP chooses which seasonal MW clear. Those, and then the rest, are joined into pairs; a pair
is an annual block in the smallest zone that holds both halves, and the merit order prices it.
The two steps repeat until nothing moves, since the LP needs the parents' prices.
"""

from dataclasses import dataclass

import numpy as np

from auction.clearing.book import ANNUAL, SUMMER, WINTER, Blocks, Book, Solution
from auction.clearing.linear import lp_awards
from auction.clearing.merit_order import merit_order
from auction.clearing.tree import Tree
from auction.market.problems import SolverError
from auction.market.units import MW_TOLERANCE, Floats, Ints

_ROUNDS = 100
_RUNGS = 26


@dataclass(frozen=True)
class _Lots:
    """Seasonal offers with one zone, season and price form a lot, and share it pro rata."""

    offers: Ints
    lot_of_offer: Ints
    first_offer: Ints

    def total(self, mw: Floats) -> Floats:
        return np.bincount(self.lot_of_offer, mw[self.offers]).astype(float)


def clear_seasons(tree: Tree, book: Book, blocks: Blocks) -> Solution:
    offers = np.flatnonzero(book.season != ANNUAL)
    keys = np.column_stack([book.price, tree.rank[book.zone], book.season])[offers]
    _, first, lot = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    lots = _Lots(offers, lot.ravel(), offers[first])
    solution = _price(tree, book, blocks, lots, np.zeros(len(book.mw)))
    for _ in range(_ROUNDS):
        before = solution
        solution = _price(tree, book, blocks, lots, lp_awards(tree, book, blocks, before, _RUNGS))
        moved = book.capacity(solution.cleared, tree) - book.capacity(before.cleared, tree)
        if np.abs(moved).max() < 1e-5 and np.abs(solution.prices - before.prices).max() < 1e-7:
            return solution
    raise SolverError(f"The seasonal offers did not settle in {_ROUNDS} rounds.")


def _price(tree: Tree, book: Book, blocks: Blocks, lots: _Lots, chosen: Floats) -> Solution:
    offered, taken = lots.total(blocks.high), lots.total(chosen)
    pairs = [*_pairs(tree, book, lots, taken), *_pairs(tree, book, lots, offered - taken)]
    zone, summer, winter = np.array([pair[:3] for pair in pairs], dtype=np.intp).reshape(-1, 3).T
    cost = (book.price * book.year_share)[lots.first_offer]
    annual = Blocks(
        np.append(blocks.zone, zone),
        np.append(blocks.price, cost[summer] + cost[winter]),
        np.append(blocks.low, np.zeros(len(pairs))),
        np.append(blocks.high * (book.season == ANNUAL), [pair[3] for pair in pairs]),
    )
    solution = merit_order(tree, annual)
    cleared, paired = np.split(solution.cleared, [len(book.mw)])
    by_lot = np.bincount(summer, paired, len(cost)) + np.bincount(winter, paired, len(cost))
    share = np.divide(by_lot, offered, out=np.zeros(len(cost)), where=offered > 0)
    cleared[lots.offers] = share.clip(max=1)[lots.lot_of_offer] * blocks.high[lots.offers]
    return Solution(solution.prices, cleared)


def _pairs(tree: Tree, book: Book, lots: _Lots, mw: Floats) -> list[tuple[int, int, int, float]]:
    """(zone, summer lot, winter lot, MW), matched from the leaves up and cheapest first."""
    left = mw.tolist()
    waiting: dict[tuple[int, int], list[int]] = {
        (z, season): [] for z in (-1, *tree.order) for season in (SUMMER, WINTER)
    }
    for lot in np.flatnonzero(mw > MW_TOLERANCE).tolist():
        offer = lots.first_offer[lot]
        waiting[book.zone[offer], book.season[offer]].append(lot)
    pairs = []
    for z in reversed(tree.order):
        # Lots are numbered by price.
        summer, winter = (sorted(waiting[z, s], reverse=True) for s in (SUMMER, WINTER))
        while summer and winter:
            matched = min(left[summer[-1]], left[winter[-1]])
            pairs.append((z, summer[-1], winter[-1], matched))
            for queue in (summer, winter):
                left[queue[-1]] -= matched
                if left[queue[-1]] <= MW_TOLERANCE:
                    queue.pop()
        waiting[tree.parent[z], SUMMER] += summer
        waiting[tree.parent[z], WINTER] += winter
    return pairs
