"""The keys of a scenario file, and the tables that may stand beside it."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from auction.clearing import clock_inputs
from auction.market.section import Section
from auction.market.table import Column, TableSpec
from auction.settlement import inputs as settlement_inputs
from auction.settlement.pjm import inputs as pjm_inputs
from auction.settlement.pjm import prd_inputs
from auction.studies import calibration_inputs
from auction.studies.monte_carlo import inputs as study_inputs

# Infinite numbers pass here, so that the market's own checks can name them.
Number = Annotated[float, Field(strict=True, allow_inf_nan=True)]
# A name such as 4001 may be written without its quotes.
Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]

PUBLISHED = TableSpec(
    "published",
    (
        Column("figure"),
        Column("measure"),
        Column("subject", required=False, default=""),
        Column("case", required=False, default=""),
        Column("published", "number", signed=True),
        Column("tolerance", "number"),
        Column("role", choices=("checked", "fitted", "differs")),
        Column("source"),
        Column("note", required=False, default=""),
    ),
    key=("figure",),
)

_PARTS = (clock_inputs, settlement_inputs, pjm_inputs, prd_inputs, calibration_inputs, study_inputs)
SECTIONS: dict[str, type[Section]] = {
    name: section for part in _PARTS for name, section in part.SECTIONS.items()
}
TABLES = {spec.name: spec for part in _PARTS for spec in part.TABLES} | {"published": PUBLISHED}


class Rules(Section):
    """The keys at the top of the file that become the scenario's own fields."""

    name: Name = "Scenario"
    description: str = ""
    market: str = "pjm"
    period: str | None = None
    fpr: Number = 1.0
    price_cap: Number | None = None
    lumpy_rule: str = ""
    allocation: str = "balanced"
    demand_side: str = "bids"
    constructed: str = ""
    sources: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class ZoneKeys(Section):
    """One `[[zones]]` entry. `vrr` or `mri` may stand in place of `curve`."""

    name: Name
    parent: Name | None = None
    curve: list[tuple[Number, Number]] | None = None
    vrr: dict[str, Any] | None = None
    mri: dict[str, Any] | None = None
    import_limit: Number = 0.0
    congestion_curve: list[tuple[Number, Number]] | None = None
    export_limit: Number | None = None
    requirement: Number | None = None
    requirement_cut: Number = 0.0
