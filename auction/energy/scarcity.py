"""DR in a reserve shortage, under the treatments of ISO New England's 2015 contingency plan."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from auction.energy.intervals import read_intervals
from auction.energy.reserves import Dispatch, dispatch
from auction.energy.result import EnergyResult
from auction.energy.scenario import EnergyScenario, offered_units, require_energy
from auction.market.problems import refusal, suggest
from auction.market.units import Floats

TREATMENTS = ("offered", "outside", "administrative")
WITHOUT_DR = "without_dr"


@dataclass(frozen=True, eq=False, repr=False)
class ScarcityResult(EnergyResult):
    """The three treatments, and the fleet `without_dr`, which is NaN where it cannot serve load.

    totals: treatment, mean_price, highest_price, short_intervals, shortage_mwh, dr_mwh, dr_payment
    intervals: treatment, time, load_mw, reserve_requirement_mw, energy_price, reserve_price,
        shortage_mw, event, dr_energy_mw, dr_reserve_mw, dr_payment
    resources: treatment, time, id, resource, kind, energy_mw, reserve_mw, energy_payment,
        reserve_payment
    """

    totals: pd.DataFrame
    intervals: pd.DataFrame
    resources: pd.DataFrame
    SHOWN: ClassVar = {"totals": "Treatments ($/MWh, and $)"}

    @property
    def prices(self) -> pd.DataFrame:
        """The energy price in $/MWh: a row for each interval, and a column for each treatment."""
        by_treatment = self.intervals.groupby("treatment", sort=False)["energy_price"]
        prices = {str(name): price.to_numpy() for name, price in by_treatment}
        times = self.intervals[["time", "load_mw"]].drop_duplicates("time")
        return times.assign(**prices)

    def performance_tables(self, treatment: str) -> dict[str, pd.DataFrame]:
        """Pay-for-Performance's `scarcity` and `performance` tables: the intervals that are short.

        A reduction is energy provided, so the load is that before any reduction.
        """
        if treatment not in TREATMENTS:
            raise refusal(f"{treatment!r} is an unknown treatment", suggest(treatment, TREATMENTS))
        intervals = self.intervals[self.intervals["treatment"] == treatment]
        short = intervals["shortage_mw"] > 0
        scarcity = intervals.assign(reserve_mw=intervals["reserve_requirement_mw"])
        scarcity = scarcity.loc[short, ["time", "event", "load_mw", "reserve_mw"]]
        rows = self.resources[self.resources["treatment"] == treatment]
        rows = rows[rows["time"].isin(scarcity["time"])]
        provided = rows.groupby(["time", "resource"], sort=False)[["energy_mw", "reserve_mw"]].sum()
        return {"scarcity": scarcity.reset_index(drop=True), "performance": provided.reset_index()}

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | {
            f"{treatment}_{name}": table
            for treatment in TREATMENTS
            for name, table in self.performance_tables(treatment).items()
        }

    def sentences(self) -> list[str]:
        prices, alone = self.prices, self.intervals[self.intervals["treatment"] == WITHOUT_DR]
        unmet = alone["shortage_mw"].isna().sum()
        short = (alone["shortage_mw"] > 0).sum() + unmet
        lines = [f"Without DR, reserve is short in {short:,} of {len(alone):,} intervals."]
        if unmet:
            lines.append(
                f"In {unmet:,} of them the fleet alone cannot serve load, so has no price."
            )
        collapse = prices["administrative"] - prices["outside"]
        if collapse.max() >= 0.005:
            worst = prices.iloc[int(collapse.round(6).argmax())]
            fall = f"from ${worst[WITHOUT_DR]:,.2f} " if pd.notna(worst[WITHOUT_DR]) else ""
            lines.append(
                f"At {worst.time}, DR called outside the market collapses the price {fall}to"
                f" ${worst.outside:,.2f}/MWh. With DR offered it is ${worst.offered:,.2f}, and with"
                f" DR at the administrative price, ${worst.administrative:,.2f}."
            )
        if self.scenario.administrative_price >= self.scenario.shortage_penalty:
            lines.append(
                "The administrative price is not below the shortage penalty, so reserve may run"
                " short before DR is dispatched."
            )
        return lines


def dispatch_scarcity(scenario: EnergyScenario) -> ScarcityResult:
    """Dispatch energy and reserve in each of the scenario's intervals, under each treatment."""
    require_energy(scenario)
    fleet = scenario.fleet.assign(kind="generator")
    dr = offered_units(scenario.need("dr_offers")).assign(kind="dr")
    units = pd.concat([fleet, dr], ignore_index=True)
    intervals = read_intervals(scenario, units["min_mw"].sum(), units["max_mw"].sum())
    load, requirement = intervals[["load_mw", "reserve_requirement_mw"]].to_numpy().T

    def run(offers: pd.DataFrame, mw: Floats = load) -> Dispatch:
        return dispatch(offers, mw, requirement, scenario.shortage_penalty)

    alone = run(fleet)
    # All of it is called wherever the fleet alone falls short, down to the fleet's least output.
    called = np.minimum(dr["max_mw"].sum(), load - fleet["min_mw"].sum()) * (alone.shortage != 0)
    reductions = np.outer(called, dr["max_mw"] / (dr["max_mw"].sum() or 1))
    assigned = units["price"].mask(units["kind"] == "dr", scenario.administrative_price)
    dispatches = {
        WITHOUT_DR: _with_dr(alone, 0 * reductions),
        "offered": run(units),
        "outside": _with_dr(run(fleet, load - called), reductions),
        "administrative": run(units.assign(price=assigned)),
    }
    hours = scenario.interval_minutes / 60
    parts = [_tables(name, done, units, intervals, hours) for name, done in dispatches.items()]
    by_interval, by_resource = (
        pd.concat(part, ignore_index=True) for part in zip(*parts, strict=True)
    )
    totals = _totals(by_interval, hours)
    return ScarcityResult(scenario, totals, by_interval, by_resource)


def _with_dr(fleet: Dispatch, reductions: Floats) -> Dispatch:
    """A dispatch of the fleet, with columns for DR that is outside it and holds no reserve."""
    energy, reserve = (
        np.hstack([fleet.energy, reductions]),
        np.hstack([fleet.reserve, 0 * reductions]),
    )
    return replace(fleet, energy=energy, reserve=reserve)


def _tables(
    treatment: str, done: Dispatch, units: pd.DataFrame, given: pd.DataFrame, hours: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    is_dr = (units["kind"] == "dr").to_numpy()
    paid_hours = (~is_dr | (treatment == "offered")) * hours
    short = pd.Series(done.shortage != 0)
    begins = short & ~(short.shift(fill_value=False) & given["follows"])
    for_energy = done.energy * done.energy_price[:, None] * paid_hours
    for_reserve = done.reserve * done.reserve_price[:, None] * paid_hours
    intervals = given[["time", "load_mw", "reserve_requirement_mw"]].assign(
        energy_price=done.energy_price,
        reserve_price=done.reserve_price,
        shortage_mw=done.shortage,
        event=begins.cumsum().astype("str").where(short, ""),
        dr_energy_mw=done.energy[:, is_dr].sum(axis=1),
        dr_reserve_mw=done.reserve[:, is_dr].sum(axis=1),
        dr_payment=np.nansum((for_energy + for_reserve)[:, is_dr], axis=1),
    )
    intervals.insert(0, "treatment", treatment)
    pairs = intervals[["treatment", "time"]].merge(units[["id", "resource", "kind"]], how="cross")
    resources = pairs.assign(
        energy_mw=done.energy.ravel(),
        reserve_mw=done.reserve.ravel(),
        energy_payment=for_energy.ravel(),
        reserve_payment=for_reserve.ravel(),
    )
    return intervals, resources


def _totals(intervals: pd.DataFrame, hours: float) -> pd.DataFrame:
    rows = [
        {
            "treatment": treatment,
            "mean_price": rows["energy_price"].mean(skipna=False),
            "highest_price": rows["energy_price"].max(skipna=False),
            "short_intervals": (rows["shortage_mw"] != 0).sum(),
            "shortage_mwh": rows["shortage_mw"].sum(skipna=False) * hours,
            "dr_mwh": rows["dr_energy_mw"].sum() * hours,
            "dr_payment": rows["dr_payment"].sum(),
        }
        for treatment, rows in intervals.groupby("treatment", sort=False)
    ]
    return pd.DataFrame(rows)
