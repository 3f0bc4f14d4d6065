"""Scarcity events, settled under the scenario's market."""

import pandas as pd

from auction.clearing.result import Result
from auction.settlement.performance.result import Performance


def settle_performance(
    result: Result,
    *,
    scarcity: pd.DataFrame | None = None,
    performance: pd.DataFrame | None = None,
    consumption: pd.DataFrame | None = None,
    bilaterals: pd.DataFrame | None = None,
    efficiency: pd.DataFrame | None = None,
    allocation: str | None = None,
) -> Performance:
    """Performance payments and charges. What is not given here is the scenario's own.

    With no interval tables, the result has no lines.
    """
    if scarcity is None and "scarcity" not in result.scenario.tables:
        return Performance()
    raise NotImplementedError("Scarcity events are not settled yet.")
