"""Bus prices, and the value of a reduction at each bus."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from auction.energy.generation import unserved
from auction.energy.network import Network
from auction.energy.result import EnergyResult
from auction.energy.scenario import EnergyScenario, require_energy
from auction.energy.solver import NUDGE_MW, Dispatcher
from auction.market.problems import refusal
from auction.market.units import MW_TOLERANCE, Floats

_VALUES = ["price_after", "value_price", "own_rates_value_price", "order_745_value_price"]
_GAINS = ["reduced_bus", "lse", "bus", "reduction_mw", "price", "price_after", "gain"]


@dataclass(frozen=True, eq=False, repr=False)
class NodalResult(EnergyResult):
    """Each bus is reduced by `reduction_mw` in turn. A value is what load gains for each MWh.

    `value_price` is equation 1 at the one retail rate; `own_rates_value_price` is the LSEs' gains
    at their own rates; `order_745_value_price` is equation 4.

    buses: bus, load_mw, generation_mw, price, price_after, the three values, note
    lines: id, from_bus, to_bus, flow_mw, limit_mw, congested
    generators: id, bus, output_mw, price
    gains: reduced_bus, lse, bus, reduction_mw, price, price_after, gain
    """

    reduction_mw: float
    retail_rate: float
    congestion_rent: float
    buses: pd.DataFrame
    lines: pd.DataFrame
    generators: pd.DataFrame
    gains: pd.DataFrame
    SHOWN: ClassVar = {"buses": "Buses ($/MWh)", "lines": "Lines"}

    def sentences(self) -> list[str]:
        low, high = self.buses["price"].agg(["min", "max"])
        congested = self.lines["id"][self.lines["congested"]]
        lines = [
            f"Bus prices run from ${low:,.2f} to ${high:,.2f}/MWh, for a congestion rent of"
            f" ${self.congestion_rent:,.0f}."
            if high - low >= 0.005
            else f"Every bus has the same price, ${high:,.2f}/MWh.",
            f"At the limit: {', '.join(congested)}." if len(congested) else "No line is congested.",
        ]
        if self.lines["limit_mw"].isna().all():
            lines[-1] = "No line has a limit: the lines table gives no limit_mw."
        valued = self.buses.dropna(subset="value_price").sort_values("value_price")
        size = f"A reduction of {self.reduction_mw:,g} MW"
        if valued.empty:
            return [*lines, f"{size} is possible at no bus."]
        worst, best = valued.iloc[0], valued.iloc[-1]
        if best.value_price - worst.value_price < 0.005:
            return [
                *lines,
                f"{size} is worth ${best.value_price:,.2f}/MWh wherever it is possible.",
            ]
        return [
            *lines,
            f"{size} is worth most at bus {best.bus}, ${best.value_price:,.2f}/MWh, and least at"
            f" bus {worst.bus}, ${worst.value_price:,.2f}/MWh.",
        ]


def nodal_value(
    scenario: EnergyScenario, *, reduction_mw: float | None = None, load_mw: float | None = None
) -> NodalResult:
    """Dispatch the network, and again with each bus reduced. Options replace the scenario's."""
    require_energy(scenario)
    given = {"reduction_mw": reduction_mw, "load_mw": load_mw}
    rules = scenario.replace(inputs={}, **{k: v for k, v in given.items() if v is not None})
    network, fleet, lses = Network.of(scenario), scenario.fleet, scenario.lses
    if not (total := lses["load_mw"].sum()):
        raise refusal("the loads add up to 0", "Give each LSE's load", file=lses.attrs["file"])
    lses = lses.assign(load_mw=lses["load_mw"] * (rules.load_mw or total) / total)
    rate = scenario.retail_rate
    if rate is None:
        rate = float(np.average(lses["retail_rate"], weights=lses["load_mw"]))

    dispatcher = Dispatcher(network.model(fleet), fleet)
    load = _by_bus(lses, "load_mw", network)
    if (prices := dispatcher.prices(load)) is None:
        raise refusal(*_why_unserved(sum(load.values()), fleet), file=scenario.file)
    units = fleet[["id", "bus"]].assign(
        output_mw=dispatcher.values(dispatcher.model.output),
        price=fleet["bus"].map(prices),
    )
    lines = _lines(network, dispatcher.values(dispatcher.model.flow))
    generation = _by_bus(units, "output_mw", network)

    lses, buses, gains = lses.assign(price=lses["bus"].map(prices)), [], []
    for bus in network.buses:
        row = {"bus": bus, "load_mw": load[bus], "generation_mw": generation[bus]}
        after, note = _after(dispatcher, load, bus, rules.reduction_mw)
        if after is not None:
            gains.append(_gains(lses, bus, rules.reduction_mw, after))
            row |= {"price_after": after[bus]} | _values(gains[-1], prices[bus] - rate)
        buses.append(row | {"price": prices[bus], "note": note})
    columns = ["bus", "load_mw", "generation_mw", "price", *_VALUES, "note"]
    return NodalResult(
        scenario,
        reduction_mw=rules.reduction_mw,
        retail_rate=rate,
        congestion_rent=sum(prices[bus] * (load[bus] - generation[bus]) for bus in load),
        buses=pd.DataFrame(buses).reindex(columns=columns),
        lines=lines,
        generators=units,
        gains=pd.concat(gains or [pd.DataFrame()], ignore_index=True).reindex(columns=_GAINS),
    )


def _by_bus(table: pd.DataFrame, column: str, network: Network) -> dict[str, float]:
    sums = table.groupby("bus")[column].sum()
    return {bus: float(sums.get(bus, 0.0)) for bus in network.buses}


def _why_unserved(load: float, fleet: pd.DataFrame) -> tuple[str, str]:
    least, most = fleet["min_mw"].sum(), fleet["max_mw"].sum()
    if least <= load <= most:
        cause = f"the fleet cannot serve the load of {load:,.1f} MW within the lines' limits"
        return cause, "Raise a limit, or move load or generation"
    return unserved(load, least, most), "Give a load in that range, or a fleet that reaches it"


def _lines(network: Network, flows: Floats) -> pd.DataFrame:
    lines = network.lines[["id", "from_bus", "to_bus"]].assign(
        flow_mw=flows, limit_mw=network.lines["limit_mw"]
    )
    congested = lines["flow_mw"].abs() >= lines["limit_mw"] - NUDGE_MW
    return lines.assign(congested=congested).reset_index(drop=True)


def _after(
    dispatcher: Dispatcher, load: dict[str, float], bus: str, mw: float
) -> tuple[dict[str, float] | None, str]:
    """The prices with `mw` less load at the bus, or why there are none."""
    if not load[bus] or load[bus] < mw - MW_TOLERANCE:
        return None, "its load is less than the reduction" if load[bus] else "it has no load"
    prices = dispatcher.prices(load | {bus: load[bus] - mw})
    return prices, "" if prices else "no dispatch can serve the reduced load"


def _gains(lses: pd.DataFrame, bus: str, mw: float, after: dict[str, float]) -> pd.DataFrame:
    """Each LSE's change in gross margin, at its own bus's price. Those at `bus` shed pro rata."""
    local = lses["load_mw"].where(lses["bus"] == bus, 0.0)
    reduction, price_after = mw * local / local.sum(), lses["bus"].map(after)
    saving = (lses["price"] - price_after) * (lses["load_mw"] - reduction)
    gain = saving + (lses["price"] - lses["retail_rate"]) * reduction
    return lses.assign(
        reduced_bus=bus, reduction_mw=reduction, price_after=price_after, saving=saving, gain=gain
    )


def _values(gains: pd.DataFrame, loss_avoided: float) -> dict[str, Any]:
    mw = gains["reduction_mw"].sum()
    return {
        "value_price": gains["saving"].sum() / mw + loss_avoided,
        "own_rates_value_price": gains["gain"].sum() / mw,
        "order_745_value_price": gains["saving"].sum() / mw,
    }
