"""One zone's demand curve in many auctions: the same prices, at MW that differ by row."""

from dataclasses import dataclass

import numpy as np

from auction.market.units import MW_TOLERANCE, PRICE_TOLERANCE, Floats, Ints


@dataclass(frozen=True)
class Curves:
    """`mw` is (auctions, points) and `prices` is (points,). The methods mirror `Curve`'s."""

    mw: Floats
    prices: Floats

    def least_mw(self, price: Floats) -> Floats:
        return self._mw_before((-self.prices).searchsorted(-price - PRICE_TOLERANCE), price)

    def most_mw(self, price: Floats) -> Floats:
        point = (-self.prices).searchsorted(-price + PRICE_TOLERANCE, "right")
        return self._mw_before(point, price)

    def lowest_price(self, mw: Floats) -> Floats:
        """The price at `mw`; on a vertical drop, the lowest."""
        before, after = self._ends((self.mw <= (mw + MW_TOLERANCE)[:, None]).sum(axis=1))
        rows, prices = np.arange(len(mw)), self.prices
        return _along(
            mw, self.mw[rows, before], self.mw[rows, after], prices[before], prices[after]
        )

    def _mw_before(self, point: Ints, price: Floats) -> Floats:
        before, after = self._ends(point)
        rows, prices = np.arange(len(price)), self.prices
        mw = _along(
            price, prices[before], prices[after], self.mw[rows, before], self.mw[rows, after]
        )
        return np.where(point == 0, -np.inf, np.where(point == len(prices), np.inf, mw))

    def _ends(self, point: Ints) -> tuple[Ints, Ints]:
        return np.maximum(point - 1, 0), np.minimum(point, len(self.prices) - 1)


def _along(x: Floats, x0: Floats, x1: Floats, y0: Floats, y1: Floats) -> Floats:
    share = np.divide(x - x0, x1 - x0, out=np.zeros(len(x)), where=x1 != x0)
    return np.where(share >= 1, y1, y0 + np.maximum(share, 0.0) * (y1 - y0))
