"""What the tables of `compare`, `designs` and `sweep` are built from."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from auction.clearing.result import Result
from auction.market.scenario import Scenario
from auction.studies.what_if.block_changes import known_lse

_BID_TERMS = ["id", "lse", "zone", "mw", "price", "kind"]


def our_lses(base: Scenario, cases: Sequence[Scenario], lse: str | None) -> list[str]:
    """The LSE that is named; or those with load, and a bid that is new, changed or gone."""
    lses = dict.fromkeys(name for case in (base, *cases) for name in case.loads["lse"])
    if lse:
        return [known_lse(lse, lses)]
    old = base.demand_bids[_BID_TERMS]
    moved = (pd.concat([old, c.demand_bids[_BID_TERMS]]).drop_duplicates(keep=False) for c in cases)
    return list(dict.fromkeys(name for bids in moved for name in bids["lse"] if name in lses))


def periods(result: Result) -> int:
    """The billing periods in the delivery year."""
    return result.scenario.units.periods_in(result.scenario.year)


def system_row(result: Result) -> "pd.Series[Any]":
    return result.zones[result.zones["parent"].isna()].iloc[0]


def stacked(tables: Mapping[str, pd.DataFrame], name: str = "case") -> pd.DataFrame:
    """One table from many, with each one's key in a first column."""
    return pd.concat(tables, names=[name]).reset_index(name).reset_index(drop=True)
