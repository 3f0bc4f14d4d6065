"""The tables of an energy scenario."""

from auction.market.table import Column, TableSpec

PRICE_UNIT = "$/MWh"

_BUS = Column("bus", required=False)
_MW = Column("mw", "number", unit="MW")
_PRICE = Column("price", "number", unit=PRICE_UNIT, signed=True)
_LOAD = Column("load_mw", "number", unit="MW")
_RESOURCE = Column("resource", required=False)
_RESERVE = Column("reserve_mw", "number", required=False, unit="MW")

GENERATORS = TableSpec(
    "generators",
    (
        Column("id"),
        _BUS,
        _PRICE,
        Column("quadratic_cost", "number", required=False, default=0.0),
        Column("min_mw", "number", required=False, unit="MW", default=0.0),
        Column("max_mw", "number", unit="MW"),
        _RESERVE,
        _RESOURCE,
    ),
    key=("id",),
)
OFFERS = TableSpec("offers", (Column("id"), _BUS, _MW, _PRICE, _RESERVE, _RESOURCE), key=("id",))
DR_OFFERS = TableSpec("dr_offers", (Column("id"), _MW, _PRICE, _RESERVE, _RESOURCE), key=("id",))
LSES = TableSpec(
    "lses",
    (
        Column("lse"),
        Column("bus", required=False, default=""),
        Column("retail_rate", "number", unit=PRICE_UNIT),
        _LOAD,
    ),
    key=("lse", "bus"),
)
HOURLY_LOAD = TableSpec(
    "hourly_load", (Column("hour", "time"), Column("lse", required=False), _LOAD)
)
LINES = TableSpec(
    "lines",
    (
        Column("id"),
        Column("from_bus"),
        Column("to_bus"),
        Column("reactance", "number"),
        Column("limit_mw", "number", required=False, unit="MW"),
    ),
    key=("id",),
)
INTERVALS = TableSpec(
    "intervals",
    (Column("time", "time"), _LOAD, Column("reserve_requirement_mw", "number", unit="MW")),
)

TABLES = {
    spec.name: spec for spec in (GENERATORS, OFFERS, DR_OFFERS, LSES, HOURLY_LOAD, LINES, INTERVALS)
}
