"""Measures of ISO-NE's auction. The subject of a round's measure is the round's number."""

from auction.clearing.clock import ClockResult, clock
from auction.replays.run import Measure, Run


def _clock(run: Run) -> ClockResult:
    return clock(run.scenario)


def _of_round(column: str) -> Measure:
    def measure(run: Run, number: str) -> float:
        rounds = run.once(_clock).rounds
        system = rounds[rounds["zone"] == run.scenario.zone().name]
        return float(dict(zip(system["round"].astype(str), system[column], strict=True))[number])

    return measure


def _round_count(run: Run, _: str) -> float:
    return float(run.once(_clock).summary()["round_count"])


def _starting_price(run: Run, _: str) -> float:
    """The top of the system's curve: a price cap would only hand the published figure back."""
    return run.scenario.shifted_curve().prices[0]


MEASURES: dict[str, Measure] = {
    "round_supply_mw": _of_round("supply_mw"),
    "round_demand_mw": _of_round("demand_mw"),
    "round_excess_mw": _of_round("excess_mw"),
    "round_count": _round_count,
    "starting_price": _starting_price,
}
