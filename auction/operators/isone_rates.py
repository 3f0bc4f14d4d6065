"""ISO New England's dated Pay-for-Performance rates and limits."""

from datetime import date

from auction.market.units import UNITS, Floats

# $/MWh, by first delivery year. Pay-for-Performance began in June 2018.
PAYMENT_RATES = {2018: 2_000.0, 2021: 3_500.0, 2024: 5_455.0, 2025: 9_337.0}

# $/kW-month, by delivery year: FCA 11 to FCA 18.
STARTING_PRICES = {
    2020: 18.624,
    2021: 12.864,
    2022: 13.05,
    2023: 13.099,
    2024: 13.932,
    2025: 12.4,
    2026: 12.761,
    2027: 14.525,
}

# FERC accepted the exclusion of efficiency on 31 March 2021; it is assumed to apply from the
# next day.
EFFICIENCY_EXCLUDED_FROM = date(2021, 4, 1)


def payment_rate(start: int) -> float | None:
    """$/MWh in the delivery year that starts in June of `start`; None before there was one."""
    begun = [first for first in PAYMENT_RATES if first <= start]
    return PAYMENT_RATES[max(begun)] if begun else None


def monthly_stop_loss(cso: Floats, starting_price: float) -> Floats:
    """The most a month's loss can be, in dollars: starting price ($/kW-month) × CSO (MW)."""
    return cso * starting_price * UNITS["isone"].dollars


def annual_stop_loss(highest_cso: Floats, clearing_price: Floats, starting_price: float) -> Floats:
    """The most a year's loss can be, in dollars.

    Highest CSO × (12 × clearing price + 3 × (starting price − clearing price)).
    """
    per_kw = 12 * clearing_price + 3 * (starting_price - clearing_price)
    return highest_cso * per_kw * UNITS["isone"].dollars
