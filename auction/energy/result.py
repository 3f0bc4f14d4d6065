"""What every energy result can do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import pandas as pd

from auction.energy.scenario import EnergyScenario
from auction.market.display import notebook_html

METHOD_NAMES = {"value_based": "Value-based", "order_745": "Order 745"}


@dataclass(frozen=True, eq=False, repr=False)
class EnergyResult(ABC):
    scenario: EnergyScenario
    # The tables that a reader sees first, with their captions.
    SHOWN: ClassVar[dict[str, str]]

    @abstractmethod
    def sentences(self) -> list[str]:
        """The result in plain words."""

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: item for name, item in self._fields() if isinstance(item, pd.DataFrame)}

    def summary(self) -> dict[str, Any]:
        """The figures that belong to no table or sentence."""
        told = {"caveats", *self.tables()}
        return {name: item for name, item in self._fields() if name not in told}

    def _fields(self) -> list[tuple[str, Any]]:
        return [(field.name, getattr(self, field.name)) for field in fields(self)[1:]]

    def _repr_html_(self) -> str:
        shown = {caption: getattr(self, name) for name, caption in self.SHOWN.items()}
        lines = [*self.sentences(), self.scenario.constructed]
        return notebook_html(self.scenario.name, lines, shown)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.scenario.name!r}: {self.sentences()[0]}>"
