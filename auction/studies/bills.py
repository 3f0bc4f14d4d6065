"""Each LSE's bill in one case, and its saving against another, split by cause."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from auction.clearing.result import Result
from auction.market.units import MW_TOLERANCE, Floats
from auction.settlement.accounts import Accounts
from auction.settlement.base import charge_result
from auction.settlement.sums import sum_by

Load = tuple[str, str]  # LSE and zone

COLUMNS = (
    "obligation_mw",
    "obligation_change_mw",
    "net_price",
    "net_price_change",
    "bill",
    "saving",
    "obligation_saving",
    "price_saving",
    "annual_bill",
    "annual_saving",
)


@dataclass(frozen=True)
class Bills:
    """Each load's net bill, as MW × price on three lines. Both arrays are (loads, lines).

    The first is its obligation, at a price net of transfer rights and with make-whole and PRD
    funding added. The second is credited PRD, as negative MW. The third is a lump sum, counted
    as 1 MW: the make-whole that falls on load even where no capacity was bought.
    """

    loads: list[Load]
    mw: Floats
    price: Floats
    dollars: float
    periods: int

    @classmethod
    def of(cls, result: Result) -> Self:
        scenario = result.scenario
        units = scenario.units.dollars, scenario.units.periods_in(scenario.year)
        if scenario.loads.empty:
            return cls([], np.zeros((0, 3)), np.zeros((0, 3)), *units)
        charges = charge_result(result, Accounts.of(scenario))
        adjusted = charges.price + charges.make_whole_price + charges.funding_price
        owed, gross = charges.obligation_mw, (charges.net_bill + charges.prd_credit) / units[0]
        net = np.divide(gross, owed, out=charges.price.copy(), where=np.abs(owed) > MW_TOLERANCE)
        loads = zip(scenario.loads["lse"].tolist(), scenario.loads["zone"].tolist(), strict=True)
        mw = np.column_stack([owed, -charges.prd_mw, np.ones(len(owed))])
        price = np.column_stack([net, adjusted, gross - owed * net])
        return cls(list(loads), mw, price, *units)

    def against(self, base: "Bills") -> tuple[list[str], dict[str, Floats]]:
        """The LSEs and their `COLUMNS`, in dollars per billing period.

        price saving = base MW × the fall in price; obligation saving = the fall in MW × the new
        price. Summed over an LSE's loads they make its saving exactly.
        """
        loads = list(dict.fromkeys([*base.loads, *self.loads])) if self.loads else []
        (old_mw, old_price), (new_mw, new_price) = base._for(loads, self), self._for(loads, base)
        lse, names = pd.factorize(np.array([name for name, _ in loads], dtype=object))

        def total(values: Floats) -> Floats:
            return sum_by(values.sum(axis=1), lse, len(names))

        def obligation(mw: Floats, price: Floats) -> tuple[Floats, Floats]:
            owed, paid = (sum_by(v[:, 0], lse, len(names)) for v in (mw, mw * price))
            unknown = np.full(len(names), np.nan)
            return owed, np.divide(paid, owed, out=unknown, where=np.abs(owed) > MW_TOLERANCE)

        owed, rate = obligation(new_mw, new_price)
        old_owed, old_rate = obligation(old_mw, old_price)
        bill, old_bill = (total(v) * self.dollars for v in (new_mw * new_price, old_mw * old_price))
        # Whole cents, so that the parts add up as they are printed.
        bill, old_bill = bill.round(2), old_bill.round(2)
        by_price = (total(old_mw * (old_price - new_price)) * self.dollars).round(2)
        by_obligation = np.where(total(np.abs(old_mw - new_mw)) > 0, old_bill - bill - by_price, 0)
        figures = (
            *(owed, owed - old_owed, rate, rate - old_rate),
            *(bill, old_bill - bill, by_obligation, old_bill - bill - by_obligation),
            *(bill * self.periods, old_bill * base.periods - bill * self.periods),
        )
        columns = {}
        for name, values in zip(COLUMNS, figures, strict=True):
            known = base.loads or not name.endswith(("saving", "change", "change_mw"))
            places = 2 if name.endswith(("bill", "saving")) else 7
            columns[name] = values.round(places) + (0.0 if known else np.nan)
        return names.tolist(), columns

    def _for(self, loads: list[Load], other: "Bills") -> tuple[Floats, Floats]:
        """MW and prices in that order. A load that only `other` has gets 0 MW at its price."""
        if loads == self.loads:
            return self.mw, self.price
        rows = {load: at for at, load in enumerate([*other.loads, *self.loads])}
        order = np.array([rows[load] for load in loads], dtype=np.intp)
        return (
            np.vstack([np.zeros(other.mw.shape), self.mw])[order],
            np.vstack([other.price, self.price])[order],
        )
