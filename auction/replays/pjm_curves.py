"""Measures of a zone's demand curve and of its offers, which need no clearing.

A point's subject is a zone and a price, or a zone and MW, as in "BGE at 466.35".
"""

from collections.abc import Callable

from auction.market.curve import Curve
from auction.replays.run import Measure, Run


def _mw_at(curve: Curve, price: float) -> float:
    """Where the curve comes down to the price, or, at its top, where it starts to fall."""
    return curve.most_mw(price) if price >= curve.prices[0] else curve.least_mw(price)


def _point(read: Callable[[Curve, float], float], shifted: bool) -> Measure:
    def measure(run: Run, subject: str) -> float:
        zone, _, at = subject.rpartition(" at ")
        try:
            given = float(at)
        except ValueError:
            raise KeyError(subject) from None
        # No bid is priced below 0, so that limit leaves the curve unshifted.
        return read(run.scenario.shifted_curve(zone or None, None if shifted else -1.0), given)

    return measure


def _offered_mw(run: Run, zone: str) -> float:
    offers = run.scenario.offers
    return float(offers["mw"][offers["zone"].isin(run.scenario.within(zone or None))].sum())


MEASURES: dict[str, Measure] = {
    "curve_mw": _point(_mw_at, shifted=False),
    "curve_price": _point(Curve.price, shifted=False),
    "shifted_curve_mw": _point(_mw_at, shifted=True),
    "shifted_curve_price": _point(Curve.price, shifted=True),
    "offered_mw": _offered_mw,
}
