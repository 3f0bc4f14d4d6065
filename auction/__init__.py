"""Clear, replay and settle capacity auctions with demand-side bids.

The names here, and those in `auction.energy`, are the public interface.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that `auction --help` does not wait for pandas.
_HOMES = {
    "Curve": "market.curve",
    "InputError": "market.problems",
    "Mri": "operators.mri",
    "Result": "clearing.result",
    "Scenario": "market.scenario",
    "SolverError": "market.problems",
    "Vrr": "operators.vrr",
    "Zone": "market.zone",
    "best_bid": "studies.bidding.best_bid",
    "calibrate": "studies.calibrate",
    "clear": "clearing.clear",
    "clock": "clearing.clock",
    "compare": "studies.cases.compare",
    "designs": "studies.cases.designs",
    "import_pjm": "files.pjm.importer",
    "load": "files.load",
    "load_results": "files.results",
    "plot": "report.plot",
    "prd_or_dr": "settlement.pjm.prd_or_dr",
    "replay": "replays.replay",
    "save": "files.save",
    "settle": "settlement.settle",
    "simulate": "files.simulation",
    "sweep": "studies.cases.sweep",
    "what_if": "studies.what_if.changes",
    "write_model": "files.model_file",
    "write_report": "report.page",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "energy":
        return import_module("auction.energy")
    if name not in _HOMES:
        raise AttributeError(f"module 'auction' has no attribute {name!r}")
    return getattr(import_module(f"auction.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "energy"]
