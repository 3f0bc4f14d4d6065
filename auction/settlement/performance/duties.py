"""What resources and loads owe in a PJM emergency, and what they deliver."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from auction.market.units import Floats
from auction.operators.pjm_rates import stop_loss_per_mw
from auction.settlement.performance.columns import zones_in
from auction.settlement.performance.consumption import Consumption
from auction.settlement.performance.events import Events
from auction.settlement.performance.fleet import Fleet
from auction.settlement.performance.rates import charge_rates, known_net_cone, net_cones
from auction.settlement.sums import excess, per_mw


@dataclass(frozen=True)
class Duties:
    """Intervals × parties, in MW; `charge` is dollars an hour, and `stop_loss` dollars a year."""

    names: list[str]
    expected: Floats
    actual: Floats
    shortfall: Floats
    bonus: Floats
    charge: Floats
    stop_loss: Floats


def load_duties(consumption: Consumption, bids: pd.DataFrame) -> tuple[Duties, Floats]:
    """LSEs owe their cleared bids' nominal MW, measured down from their peak contribution.

    Also returns, as intervals × areas, the bonus MW that count in the balancing ratio.
    """
    events, accounts, grid = consumption.events, consumption.accounts, consumption.grid
    nominal = bids["cleared_mw"].to_numpy() * (bids["obligation_mw"].to_numpy() > 0)
    rates = np.where(nominal > 0, charge_rates(events)[:, zones_in(bids, events.scenario)], 0.0)
    owed = accounts.by_lse(accounts.by_load(nominal) * consumption.inside)
    at_stake = accounts.by_load(nominal * known_net_cone(rates))
    responsive = accounts.by_load(nominal * (bids["kind"] != "weel").to_numpy())
    consumption.check_rows(owed > 0)
    reduction = grid.values("reduction_mw", np.nan)
    below_peak = consumption.by_meter(accounts.peak_mw) - grid.values("load_mw")
    reduction = np.where(np.isnan(reduction), below_peak, reduction)
    expected, actual, shortfall, bonus, charge = np.zeros((5, len(events.starts), owed.shape[1]))
    in_ratio = np.zeros(events.short.shape)
    for area in consumption.areas:
        when, meters = events.widest[:, area], consumption.meters_in(area, owed[area] > 0)
        delivered = consumption.by_lse(reduction[when], meters).clip(min=0)
        short, over = excess(owed[area], delivered), excess(delivered, owed[area])
        expected[when] += owed[area]
        actual[when] += delivered
        shortfall[when] += short
        bonus[when] += over
        charge[when] += short * per_mw(consumption.within(area, at_stake[when]), owed[area])
        in_ratio[when, area] = over @ (consumption.within(area, responsive) > 0)
    limit = accounts.by_lse(accounts.by_load(_stop_losses(events, bids, "obligation_mw")))
    return Duties(consumption.names, expected, actual, shortfall, bonus, charge, limit), in_ratio


def resource_duties(
    fleet: Fleet, events: Events, load_bonus: Floats
) -> tuple[Duties, dict[str, Floats]]:
    """Generators owe committed UCAP × the ratio, and demand resources their whole nominal MW.

    Ratio = (generation + net imports + DR and PRD bonus) / committed generation UCAP, at most 1.
    Also returns the ratio and its terms, as intervals × areas.
    """
    settings, inside = events.settings, events.holds[:, fleet.zone]
    assessed, demand = events.assessed(fleet.zone), fleet.efficient | fleet.responsive
    fleet.check_rows(fleet.cso(), assessed)
    actual, generation = fleet.provided(assessed), fleet.cso(~demand)
    expected = (fleet.cso(demand) / events.scenario.fpr)[events.month] * assessed
    # What is beyond a demand commitment is a generator's whole output, or DR's bonus.
    in_ratio = inside & ~fleet.only(fleet.efficient)
    supplied = excess(actual, expected) @ in_ratio.T + load_bonus
    given = events.values("ratio")
    if (imports := events.optional("net_imports_mw", events.widest & np.isnan(given))) is not None:
        supplied += imports
    committed = (generation @ inside.T)[events.month]
    own = np.where(np.isnan(given), per_mw(supplied.clip(min=0), committed, 1.0), given)
    ratio = np.minimum(own, events.overridden(1.0, settings.ratio_cap, settings.ratio_cap_from))
    expected += (np.where(events.widest, ratio, 0.0) @ inside) * generation[events.month]
    shortfall = excess(expected, actual)
    if "excused_mw" in fleet.grid.table:
        shortfall = excess(shortfall, fleet.grid.values("excused_mw"))
    # Only those with a commitment can fall short, so only they need a rate.
    rates = charge_rates(events)
    known_net_cone(rates[:, np.unique(fleet.zone[fleet.total(fleet.cleared) > 0])])
    charge = np.nan_to_num(rates).take(fleet.zone, axis=1)
    charge *= shortfall
    limit = fleet.total(_stop_losses(events, fleet.offers, "cleared_mw") * fleet.year_share)
    bonus = excess(actual, expected)
    terms = {"supplied_mw": supplied, "committed_mw": committed, "own_ratio": own, "ratio": ratio}
    return Duties(fleet.names, expected, actual, shortfall, bonus, charge, limit), terms


def _stop_losses(events: Events, blocks: pd.DataFrame, ucap: str) -> Floats:
    """Each offer's or bid's stop-loss, in dollars for a whole year."""
    multiple, mw = events.settings.stop_loss_multiple, blocks[ucap].to_numpy()
    cones = net_cones(events.scenario)[zones_in(blocks, events.scenario)]
    pairs = zip(cones.tolist(), blocks["clearing_price"].tolist(), strict=True)
    limit = [stop_loss_per_mw(events.year, *pair, multiple) for pair in pairs]
    return known_net_cone(np.where(mw > 0, mw * limit, 0.0))
