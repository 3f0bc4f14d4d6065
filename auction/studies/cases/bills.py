"""Each LSE's bill in one case, and its saving against another, split by cause."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from auction.clearing.result import Result
from auction.market.units import MW_TOLERANCE, Floats
from auction.settlement.accounts import Accounts
from auction.settlement.base import charge_result

# The columns that need a base to measure from are True.
COLUMNS = {
    "obligation_mw": False,
    "obligation_change_mw": True,
    "net_price": False,
    "net_price_change": True,
    "bill": False,
    "saving": True,
    "obligation_saving": True,
    "price_saving": True,
    "annual_bill": False,
    "annual_saving": True,
}


@dataclass(frozen=True)
class Bills:
    """Each LSE's net bill on two lines, in arrays of (2, LSEs); `amount` is in price × MW.

    The first line is its obligation, and what it pays on that: net of transfer rights, with
    make-whole and PRD funding added. The second is its credited PRD, as negative MW and money.
    """

    lses: list[str]
    mw: Floats
    amount: Floats
    dollars: float
    periods: int

    @classmethod
    def of(cls, result: Result) -> Self:
        scenario = result.scenario
        dollars, periods = scenario.units.dollars, scenario.units.periods_in(scenario.year)
        if scenario.loads.empty:
            return cls([], np.zeros((2, 0)), np.zeros((2, 0)), dollars, periods)
        accounts = Accounts.of(scenario)
        charges = charge_result(result, accounts)
        mw = accounts.by_lse(np.array([charges.obligation_mw, -charges.prd_mw]))
        paid = np.array([charges.net_bill + charges.prd_credit, -charges.prd_credit])
        return cls(accounts.lses, mw, accounts.by_lse(paid) / dollars, dollars, periods)

    def against(self, base: "Bills") -> tuple[list[str], dict[str, Floats]]:
        """The LSEs and their `COLUMNS`, in dollars per billing period.

        obligation saving = the fall in MW × the new price; price saving = base MW × the fall in
        price. Money is in whole cents, and the two make the saving exactly.
        """
        lses = list(dict.fromkeys([*base.lses, *self.lses])) if self.lses else []
        (old_mw, old_amount), (mw, amount) = base._for(lses), self._for(lses)
        old_price, price = _per_mw(old_amount, old_mw), _per_mw(amount, mw)
        old_bill, bill = ((a.sum(axis=0) * self.dollars).round(2) for a in (old_amount, amount))
        # A line that is gone has no new price, and its whole amount is saved with its MW.
        by_mw = np.where(np.isnan(price), old_amount - amount, (old_mw - mw) * price)
        by_mw = (by_mw.sum(axis=0) * self.dollars).round(2)
        saving = (old_bill - bill).round(2)
        by_mw = np.where(np.abs(saving - by_mw) < 0.015, saving, by_mw)  # a cent of rounding
        figures = (
            *(mw[0], mw[0] - old_mw[0], price[0], price[0] - old_price[0]),
            *(bill, saving, by_mw, saving - by_mw),
            *(bill * self.periods, old_bill * base.periods - bill * self.periods),
        )
        columns = {}
        for (name, relative), values in zip(COLUMNS.items(), figures, strict=True):
            places = 2 if name.endswith(("bill", "saving")) else 7
            columns[name] = values.round(places) + (np.nan if relative and not base.lses else 0.0)
        return lses, columns

    def _for(self, lses: list[str]) -> tuple[Floats, Floats]:
        """MW and amounts for those LSEs, in that order; 0 for one that has no load here."""
        place = {name: at for at, name in enumerate(self.lses)}
        order = np.array([place.get(name, -1) for name in lses], dtype=np.intp)
        mw, amount = (np.pad(lines, ((0, 0), (0, 1)))[:, order] for lines in (self.mw, self.amount))
        return mw, amount


def _per_mw(amount: Floats, mw: Floats) -> Floats:
    price = np.full(mw.shape, np.nan)
    np.divide(amount, mw, out=price, where=np.abs(mw) > MW_TOLERANCE)
    return price
