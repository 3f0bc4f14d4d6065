"""Each market's units, and the delivery year."""

import calendar
import re
from dataclasses import dataclass
from numbers import Real
from typing import Self

import numpy as np
from numpy.typing import NDArray

from auction.market.problems import refusal

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

# Differences below these are rounding in floating point, not differences in the market.
PRICE_TOLERANCE = 1e-9
MW_TOLERANCE = 1e-7
LARGEST_NUMBER = 1e12


def is_amount(value: object) -> bool:
    """Whether it is a number, neither negative nor too large."""
    number = isinstance(value, Real) and not isinstance(value, bool)
    return number and 0 <= value <= LARGEST_NUMBER  # type: ignore[operator]


@dataclass(frozen=True)
class DeliveryYear:
    """1 June of `start` to 31 May of the next year."""

    start: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"\s*(\d{4})\s*[/\u2013-]\s*(\d{2}|\d{4})\s*", str(text))
        if not match or not str(int(match[1]) + 1).endswith(match[2]):
            raise refusal(f"{text!r} is not a delivery year", 'Write it like "2025/26"')
        return cls(int(match[1]))

    @property
    def days(self) -> int:
        return 366 if calendar.isleap(self.start + 1) else 365

    @property
    def months(self) -> list[tuple[int, int]]:
        """(year, month), from June to May."""
        return [(self.start + month // 12, month % 12 + 1) for month in range(5, 17)]

    def __str__(self) -> str:
        return f"{self.start}/{(self.start + 1) % 100:02d}"


def days_in(year: DeliveryYear | None) -> int:
    """A scenario with no period has a year of 365 days."""
    return year.days if year else 365


@dataclass(frozen=True)
class Units:
    """`dollars` turns price × MW into dollars per `billing_period`."""

    price: str
    billing_period: str
    dollars: float
    decimals: int

    def money(self, price: float) -> str:
        return f"${price:,.{self.decimals}f}"

    def periods_in(self, year: DeliveryYear | None) -> int:
        if self.billing_period == "month":
            return 12
        return days_in(year)


UNITS = {
    "pjm": Units("$/MW-day", "day", 1.0, 2),
    "isone": Units("$/kW-month", "month", 1000.0, 3),
}
