"""The rise in zonal prices that pays for PRD credits.

PJM publishes the adjusted prices and not its method. This one is inferred from its tables.
"""

import numpy as np

from auction.market.units import PRICE_TOLERANCE, Floats
from auction.settlement.accounts import Accounts
from auction.settlement.sums import per_mw, sum_by, with_above, with_below


def credited_mw(
    accounts: Accounts, reduction_mw: Floats, cso_mw: Floats, peak_mw: Floats
) -> tuple[Floats, Floats]:
    """Each load's PRD × FPR × its scaling factor: without its forecast factor, and with it.

    Zonal scaling factor = forecast factor × total CSO / (total peak × FPR). It is 1 for a load
    that has no `forecast_factor`.
    """
    pool = cso_mw / (peak_mw.sum(axis=-1, keepdims=True) * accounts.scenario.fpr)
    unscaled = np.isnan(accounts.forecast_factor)
    pooled = reduction_mw * np.where(unscaled, 1.0, pool)
    return pooled, pooled * np.where(unscaled, 1.0, accounts.forecast_factor)


def funding_price(
    accounts: Accounts,
    adder: Floats,
    layer: Floats,
    paying_mw: Floats,
    pooled_mw: Floats,
    prd_mw: Floats,
) -> tuple[Floats, Floats]:
    """Each area's rise in price, and the price × MW of credits that no load is left to fund.

    Each `layer` of price (the system's, or an area's adder, with its make-whole) funds the PRD
    beneath it: it rises by layer × PRD / (obligation - PRD). What a zone's own forecast factor
    adds to its credit is then funded by the load that shares its clearing price. The MW are by
    area, without the zones below.
    """
    tree, count = accounts.areas.tree, adder.shape[-1]
    pooled = with_below(tree, pooled_mw)
    rise, unfunded = _fund(layer * pooled, with_below(tree, paying_mw) - pooled)
    rise = with_above(tree, rise)

    head = np.zeros(adder.shape, dtype=np.intp) + tree.root
    for z in tree.order[1:]:
        separate = np.abs(adder[..., z]) > PRICE_TOLERANCE
        head[..., z] = np.where(separate, z, head[..., tree.parent[z]])
    rest = (with_above(tree, layer) + rise) * (prd_mw - pooled_mw)
    more, left = _fund(sum_by(rest, head, count), sum_by(paying_mw - prd_mw, head, count))
    return rise + np.take_along_axis(more, head, axis=-1), unfunded + left


def _fund(cost: Floats, mw: Floats) -> tuple[Floats, Floats]:
    rate = per_mw(cost, mw)
    return rate, np.where(rate == 0, cost, 0.0).sum(axis=-1)
