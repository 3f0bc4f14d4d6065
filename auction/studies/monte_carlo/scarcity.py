"""What a year's scarcity hours add to LSEs' bills, under the rules that `settle` applies.

Every such hour is taken to be alike: the whole system is short, each load would use
`scarcity_load_share` of its peak, and `delivered_share` of each cleared bid is curtailed.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from auction.market.problems import refusal
from auction.market.units import Floats, Ints
from auction.operators.pjm_rates import stop_loss_per_mw
from auction.settlement.accounts import Accounts, zone_numbers
from auction.settlement.base import Charges
from auction.settlement.inputs import SCARCITY, SettlementSettings, scores_demand
from auction.settlement.performance import rates
from auction.settlement.performance.columns import checked
from auction.settlement.performance.events import Events
from auction.settlement.sums import per_mw
from auction.studies.monte_carlo.auctions import Outcomes
from auction.studies.monte_carlo.inputs import SimulateSettings


@dataclass(frozen=True)
class DemandScores:
    """ISO-NE's Options 2A and 2B. `rate` is in $/MWh."""

    accounts: Accounts
    settings: SimulateSettings
    rate: float

    def by_lse(self, hours: Floats, outcomes: Outcomes, charges: Charges) -> Floats:
        """Rate × hours × (consumption − allowance), in dollars.

        Allowance = the load's base share of available capacity × total consumption / that capacity.
        """
        accounts, settings, peak = self.accounts, self.settings, charges.peak_mw
        curtailed = settings.delivered_share * charges.dro_mw / accounts.scenario.fpr
        gross = (settings.scarcity_load_share * peak - curtailed).clip(min=0)
        used = gross - charges.self_supply_mw
        cso = outcomes.cso_mw.sum(axis=1, keepdims=True)
        given = accounts.scenario.section(SettlementSettings).available_mw
        available = cso if given is None else np.full(cso.shape, given)
        scpc = peak / peak.sum(axis=1, keepdims=True)
        entitled = charges.obligation_mw + scpc * (available - cso)
        allowed = entitled * per_mw(used.sum(axis=1, keepdims=True), available)
        return accounts.by_lse(used - allowed) * self.rate * hours[:, None]


@dataclass(frozen=True)
class Shortfalls:
    """PJM's Capacity Performance. Each bid's zone, its rate in $/MWh, and its Net CONE."""

    accounts: Accounts
    settings: SimulateSettings
    zone: Ints
    rate: Floats
    net_cone: Floats

    @classmethod
    def of(cls, accounts: Accounts, settings: SimulateSettings, events: Events) -> Self:
        zone = zone_numbers(accounts.scenario, accounts.scenario.demand_bids["zone"])
        rate = rates.known_net_cone(rates.charge_rates(events)[0, zone])
        return cls(accounts, settings, zone, rate, rates.net_cones(events.scenario)[zone])

    def by_lse(self, hours: Floats, outcomes: Outcomes, charges: Charges) -> Floats:
        """Rate × hours × the nominal MW not delivered, up to the annual stop-loss, in dollars."""
        accounts, scenario, dro = self.accounts, self.accounts.scenario, outcomes.obligation_mw
        short = (1 - self.settings.delivered_share) * dro / scenario.fpr
        multiple = scenario.section(SettlementSettings).stop_loss_multiple
        by_cell = np.vectorize(stop_loss_per_mw, otypes=[float], excluded={0})
        limit = by_cell(scenario.year, self.net_cone, outcomes.prices[:, self.zone], multiple)
        owed, most = (
            accounts.by_lse(accounts.by_load(by_bid))
            for by_bid in (short * self.rate * hours[:, None], rates.known_net_cone(dro * limit))
        )
        return np.minimum(owed, most)


def scarcity_rule(accounts: Accounts, settings: SimulateSettings) -> DemandScores | Shortfalls:
    """The market's rule, at the rates that apply in mid-July of the delivery year."""
    scenario = accounts.scenario
    if scenario.year is None:
        cause = "the rates for scarcity hours depend on the delivery year, and there is none"
        raise refusal(cause, 'Give the scenario a period, such as "2025/26"', key="scarcity_hours")
    july = pd.DataFrame({"time": [f"{scenario.year.start}-07-15 17:00"]})
    events = Events.of(scenario, checked(july, SCARCITY, scenario.zone_names))
    if scores_demand(scenario):
        return DemandScores(accounts, settings, rates.system_rate(events).item())
    if scenario.market == "isone":
        cause = "with demand_scores off, scarcity hours do not touch ISO-NE's loads"
        raise refusal(cause, "Set scarcity_hours to 0, or turn them on", key="scarcity_hours")
    return Shortfalls.of(accounts, settings, events)
