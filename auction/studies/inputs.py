"""The `[simulate]` settings: how many draws, and how far each input strays."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError

from auction.market.problems import InputError, Problems, suggest
from auction.market.section import Section
from auction.market.table import TableSpec

MOST_DRAWS = 10_000_000
_Share = Annotated[float, Field(strict=True, ge=0, le=1)]
_Hours = Annotated[float, Field(strict=True, ge=0, le=8760)]


class SimulateSettings(Section):
    """Each `_sd` but the last is a standard deviation as a share of the input: 0.01 is 1%.

    The defaults are illustrations, not estimates, so every result states the values it used.
    """

    draws: Annotated[int, Field(strict=True, ge=1, le=MOST_DRAWS)] = 1000
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**53)] = 0
    load_sd: Annotated[float, Field(strict=True, ge=0, le=0.25)] = 0.01
    price_sd: _Share = 0.1
    resource_price_sd: _Share = 0.1
    mw_sd: _Share = 0.01
    resource_mw_sd: _Share = 0.05
    scarcity_hours: _Hours = 0.0
    scarcity_hours_sd: _Hours | None = None
    scarcity_load_share: _Share = 0.9
    delivered_share: _Share = 0.9

    @property
    def hours_sd(self) -> float:
        return self.scarcity_hours if self.scarcity_hours_sd is None else self.scarcity_hours_sd

    def overridden(self, keys: Mapping[str, Any]) -> Self:
        """A checked copy with those keys changed. A key set to None is no change."""
        given = {k: v.item() if hasattr(v, "item") else v for k, v in keys.items() if v is not None}
        try:
            return self.model_validate(self.model_dump() | given)
        except ValidationError as error:
            problems = Problems()
            for fault in error.errors():
                key = str(fault["loc"][0])
                if fault["type"] == "extra_forbidden":
                    problems.add("it is not known", suggest(key, type(self).model_fields), key=key)
                else:
                    remedy = fault["msg"].replace("Input should", "It should")
                    problems.add(f"{fault['input']!r:.60} does not fit", remedy, key=key)
            raise InputError(*problems.found) from None


SECTIONS: dict[str, type[Section]] = {"simulate": SimulateSettings}
TABLES: tuple[TableSpec, ...] = ()
