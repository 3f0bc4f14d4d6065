"""The rates and prices that apply to a scenario's events: its own, or else the operator's."""

import numpy as np

from auction.market.problems import refusal, suggest
from auction.market.scenario import Scenario
from auction.market.table import match_name
from auction.market.units import Floats
from auction.operators import isone_rates, pjm_rates
from auction.settlement.accounts import system_number
from auction.settlement.inputs import SettlementSettings
from auction.settlement.performance.events import Events

NO_NET_CONE = "Capacity Performance depends on Net CONE, and the curve is given only as points"
UCAP_NOTE = (
    "The curve's Net CONE is in UCAP terms and has no accreditation factor, so it stands in for"
    " ICAP and overstates Capacity Performance's charges"
)


def system_rate(events: Events) -> Floats:
    """Intervals × 1, in $/MWh: ISO-NE's payment rate, or PJM's charge rate for the RTO."""
    scenario, settings = events.scenario, events.settings
    if scenario.market == "pjm":
        rate = charge_rates(events)[:, [system_number(scenario)]]
        return known_net_cone(rate)
    own = isone_rates.payment_rate(events.year.start) or np.nan
    rate = events.overridden(own, settings.payment_rate, settings.payment_rate_from)
    if np.isnan(rate).any():
        cause = f"there was no payment rate in {events.year}: the first is of June 2018"
        raise refusal(cause, "Give one in $/MWh", key="settlement.payment_rate")
    return rate


def starting_price(events: Events) -> tuple[float, str]:
    """ISO-NE's starting price in $/kW-month, and where it was found."""
    scenario = events.scenario
    curve = scenario.zone().curve
    places = {
        "set under [settlement]": events.settings.starting_price,
        "the scenario's price cap": scenario.price_cap,
        f"ISO-NE's for {events.year}": isone_rates.STARTING_PRICES.get(events.year.start),
        "the top of the demand curve": curve.prices[0] if curve else None,
    }
    return next((float(price), place) for place, price in places.items() if price is not None)


def _stated_net_cones(scenario: Scenario) -> dict[str, float | None]:
    """For each zone, the nearest Net CONE at or above it under `[settlement]`."""
    settings = scenario.section(SettlementSettings)
    given = {scenario.zone().name: settings.net_cone_icap}
    for name, value in (settings.zone_net_cone_icap or {}).items():
        if (zone := match_name(name, scenario.zone_names)) is None:
            remedy, key = suggest(name, scenario.zone_names), "settlement.zone_net_cone_icap"
            raise refusal(f"{name!r} is an unknown zone", remedy, key=key)
        given[zone] = value
    parents = {zone.name: zone.parent for zone in scenario.zones}
    for name in scenario.within()[1:]:
        given.setdefault(name, given[str(parents[name])])
    return given


def net_cones(scenario: Scenario) -> Floats:
    """Each zone's Net CONE in $/MW-day ICAP: as stated, or else its curve's, or else NaN."""
    given = _stated_net_cones(scenario)
    found = [
        pjm_rates.net_cone_icap(scenario, name) if given[name] is None else given[name]
        for name in scenario.zone_names
    ]
    return np.array(found, dtype=float)


def in_ucap_terms(scenario: Scenario, zone: str) -> bool:
    """Whether the zone's Net CONE is its curve's, with no factor to turn it into ICAP."""
    parameters = pjm_rates.curve_parameters(scenario, zone)
    unstated = _stated_net_cones(scenario)[zone] is None
    return unstated and parameters is not None and parameters.accreditation == 1


def charge_rates(events: Events) -> Floats:
    """Intervals × zones: PJM's charge in $ per MWh short; NaN where Net CONE is not known."""
    scenario, settings, cones = events.scenario, events.settings, net_cones(events.scenario)
    rto = cones[system_number(scenario)]
    own = np.array([pjm_rates.charge_rate(events.year, cone, rto) for cone in cones])
    return events.overridden(own, settings.payment_rate, settings.payment_rate_from)


def known_net_cone(values: Floats) -> Floats:
    """The values, unless one of them lacks the Net CONE that it depends on."""
    if np.isnan(values).any():
        raise refusal(NO_NET_CONE, "Give it in $/MW-day ICAP", key="settlement.net_cone_icap")
    return values
