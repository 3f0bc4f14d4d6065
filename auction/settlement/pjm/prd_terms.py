"""The price, rates and limits that a customer in one zone faces."""

from collections.abc import Iterator
from dataclasses import dataclass

from auction.clearing.clear import clear
from auction.clearing.result import Result
from auction.market.problems import Problems
from auction.market.scenario import Scenario
from auction.market.units import DeliveryYear
from auction.operators import pjm_rates
from auction.settlement.inputs import SettlementSettings
from auction.settlement.performance.rates import stated_net_cones
from auction.settlement.pjm.prd_inputs import Customer

# A scenario with no period gets the latest rules, in a year of 365 days.
UNDATED = DeliveryYear(pjm_rates.RATE_ON_RTO_NET_CONE)


@dataclass(frozen=True)
class Terms:
    """Prices are $/MW-day, rates $/MWh, and the stop-loss $ a year for each MW of UCAP."""

    zone: str
    price: float
    fpr: float
    days: int
    charge_rate: float
    stop_loss_per_mw: float
    bonus_rate: float | None


def check_terms(scenario: Scenario, customer: Customer, problems: Problems) -> None:
    """Add what would stop `terms_of`, before any time is spent on clearing."""
    if None in (_net_cone(scenario, customer, customer.zone), _net_cone(scenario, customer, None)):
        cause = "Capacity Performance depends on Net CONE, and the curve is given only as points"
        problems.add(cause, "Give net_cone_icap (--net-cone-icap), in $/MW-day")


def terms_of(scenario: Scenario, cleared: Result | None, customer: Customer) -> Terms:
    """The scenario is cleared only if no price is given and it has not been already."""
    settings, year = scenario.section(SettlementSettings), scenario.year or UNDATED
    zone, price = scenario.zone(customer.zone).name, customer.price
    if price is None:
        price = float((cleared or clear(scenario)).prices[zone])
    lda, rto = (_net_cone(scenario, customer, name) or 0.0 for name in (zone, None))
    rate, multiple = settings.payment_rate, settings.stop_loss_multiple
    if rate is None or settings.payment_rate_from:
        rate = pjm_rates.charge_rate(year, lda, rto)
    if multiple is None:
        multiple = pjm_rates.STOP_LOSS_MULTIPLE
    stop_loss = pjm_rates.stop_loss_per_mw(year, lda, price, multiple)
    return Terms(zone, price, scenario.fpr, year.days, rate, stop_loss, customer.bonus_rate)


def terms_notes(scenario: Scenario, customer: Customer, terms: Terms) -> Iterator[str]:
    if scenario.year is None:
        yield f"The scenario has no period, so the rules of {UNDATED} and 365 days apply."
    if scenario.section(SettlementSettings).payment_rate_from:
        yield "A payment_rate that starts on a date is not used here: one rate holds all year."
    parameters = pjm_rates.curve_parameters(scenario, terms.zone)
    stated = _stated_net_cone(scenario, customer, terms.zone)
    if stated is None and parameters and parameters.accreditation == 1:
        yield (
            "The curve's Net CONE is in UCAP terms and has no accreditation factor, so it stands"
            " in for ICAP and overstates CP's charges; net_cone_icap (--net-cone-icap) sets it."
        )


def _net_cone(scenario: Scenario, customer: Customer, zone: str | None) -> float | None:
    stated = _stated_net_cone(scenario, customer, zone)
    return pjm_rates.net_cone_icap(scenario, zone) if stated is None else stated


def _stated_net_cone(scenario: Scenario, customer: Customer, zone: str | None) -> float | None:
    """The customer's own, or else the nearest at or above the zone under `[settlement]`."""
    if customer.net_cone_icap is not None:
        return customer.net_cone_icap
    return stated_net_cones(scenario)[scenario.zone(zone).name]
