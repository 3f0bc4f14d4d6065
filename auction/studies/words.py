"""Numbers as a study's sentences give them."""

import pandas as pd

from auction.market.scenario import Scenario
from auction.market.units import MW_TOLERANCE


def price(value: float, scenario: Scenario, unit: bool = True) -> str:
    return scenario.units.money(value) + (scenario.units.price[1:] if unit else "")


def dollars(value: float) -> str:
    return f"{'-' if round(value) < 0 else ''}${abs(value):,.0f}"


def large(value: float) -> str:
    """Dollars, rounded to a size that can be said aloud."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{'-' if value < 0 else ''}${abs(value) / size:,.2f} {word}"
    return dollars(value)


def overbid(lses: pd.DataFrame) -> list[str]:
    """A warning if any row's `obligation_mw` is below 0, as a slip in a bid's MW can make it."""
    names = lses["lse"][lses["obligation_mw"] < -MW_TOLERANCE].unique()
    told = "Check the MW: {} sheds more than its whole share, so its obligation is below 0."
    return [told.format(name) for name in names]


def gains(party: str, amount: float, annual: float, scenario: Scenario) -> str:
    """Such as "Suppliers lose $100 a day ($36,500 a year)."."""
    if abs(amount) < 0.5:
        return f"{party} neither gain nor lose."
    size = f"{dollars(abs(amount))} a {scenario.units.billing_period}"
    return f"{party} {'gain' if amount > 0 else 'lose'} {size} ({large(abs(annual))} a year)."
