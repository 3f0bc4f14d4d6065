"""The settings and tables that describe a customer weighing PRD against DR."""

from auction.market.section import Section
from auction.market.table import TableSpec

SECTIONS: dict[str, type[Section]] = {}
TABLES: tuple[TableSpec, ...] = ()
