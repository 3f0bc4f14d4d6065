"""A lossless DC network: the least-cost dispatch within its line limits."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
import pyomo.environ as pyo

from auction.energy.scenario import EnergyScenario
from auction.energy.solver import add_units
from auction.market.problems import Problems, suggest
from auction.market.table import flag


@dataclass(frozen=True, eq=False)
class Network:
    """The buses are those that the lines name."""

    buses: list[str]
    lines: pd.DataFrame

    @classmethod
    def of(cls, scenario: EnergyScenario) -> Self:
        lines, problems = scenario.need("lines"), Problems()
        ends = lines[["from_bus", "to_bus"]].to_numpy()
        buses = sorted(set(ends.ravel()), key=_natural)
        for table in (scenario.generators, scenario.offers, scenario.need("lses")):
            placed = table.assign(bus=table["bus"].fillna("") if "bus" in table else "")
            stray = ~placed["bus"].isin(buses)
            flag(placed, stray, "bus", _off_the_network, suggest("", buses), problems)
        cut_off = ~lines["from_bus"].isin(_reached(ends[0, 0], ends.tolist()))
        cause = "no path joins bus {!r} to the first line".format
        flag(lines, cut_off, "from_bus", cause, "Add the line that joins them", problems)
        problems.raise_any()
        return cls(
            buses, lines.reindex(columns=["id", "from_bus", "to_bus", "reactance", "limit_mw"])
        )

    def model(self, units: pd.DataFrame) -> Any:
        """Minimise the cost of output, with each bus in balance and each flow within its limit."""
        lines = self.lines.to_dict("records")
        limits = [None if pd.isna(line["limit_mw"]) else line["limit_mw"] for line in lines]
        scale = self.lines["reactance"].median()  # Only ratios matter; this keeps them near 1.

        model = pyo.ConcreteModel()
        model.cost = pyo.Objective(expr=add_units(model, units))
        model.angle = pyo.Var(self.buses)
        model.angle[self.buses[0]].fix(0)
        model.flow = pyo.Var(range(len(lines)))
        model.kirchhoff = pyo.ConstraintList()
        arriving = defaultdict(list)
        for unit, bus in enumerate(units["bus"]):
            arriving[bus].append(model.output[unit])
        for flow, line, limit in zip(model.flow.values(), lines, limits, strict=True):
            if limit is not None:
                flow.bounds = (-limit, limit)
            across = model.angle[line["from_bus"]] - model.angle[line["to_bus"]]
            model.kirchhoff.add(flow * (line["reactance"] / scale) == across)
            arriving[line["to_bus"]].append(flow)
            arriving[line["from_bus"]].append(-flow)
        # The `Dispatcher` puts each bus's load in place of the 0.
        model.served = pyo.Constraint(self.buses, rule=lambda _, bus: sum(arriving[bus]) == 0)
        return model


def _natural(bus: str) -> tuple[str, str]:
    """Sorts bus 2 before bus 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), bus), bus


def _off_the_network(bus: str) -> str:
    return f"no line reaches bus {bus!r}" if bus else "it names no bus"


def _reached(start: str, ends: list[list[str]]) -> set[str]:
    neighbours = defaultdict(set)
    for one, other in ends:
        neighbours[one].add(other)
        neighbours[other].add(one)
    reached, waiting = {start}, [start]
    while waiting:
        waiting += (new := neighbours[waiting.pop()] - reached)
        reached |= new
    return reached
