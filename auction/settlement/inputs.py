"""The settings and tables that this part reads from a scenario."""

from auction.market.section import Section
from auction.market.table import TableSpec

SECTIONS: dict[str, type[Section]] = {}
TABLES: tuple[TableSpec, ...] = ()
