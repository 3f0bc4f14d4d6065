"""The settings and tables behind base charges, in either market.

From a PJM results workbook they are written like this.

`loads`, one row for each row of "Preliminary Zonal Results":
    lse                the transmission zone: AE, AEP, ..., without the footnote's asterisk
    zone               the smallest modelled LDA that holds all of it: RTO for AEP, EMAAC for AE
                       and DPL, PS for PS, and DOM for DOM wherever that is modelled
    peak_mw            its peak load forecast, less FRR
    transmission_zone  the same as lse
    forecast_factor    its "Zonal Forecast Peak Load Scaling Factor" from 2024/25; 1 before,
                       when the workbook's PRD credit divides that factor out
`demand_bids`: each PRD bid's lse is the transmission zone whose load it reduces (BGE, PEPCO,
    and DPL for the PRD in both EMAAC and DPL-SOUTH).
`transfer_rights`, from "LDA CTRs", one row for each amount that is not 0: QTU equivalents,
    customer-funded ICTRs, transmission-enhancement ICTRs, and grandfathered credits (obligation
    less internal resources less "Total CTRs"). The zone of "PS Equivalent" is PS, that of
    "ATSI Equivalent" ATSI, and that of "DPL Equivalent" DPL-SOUTH.
`other_make_whole`: the "equivalent annual" make-whole, in dollars per day, that the scenario's
    offers do not earn by themselves, such as that of 2021/22's seasonal resources.

    [billing]
    prd = "credit"
    negative_rights = true
    blended = [
      { name = "PS", lda = "PS" },
      { name = "ATSI", lda = "ATSI" },
      { name = "DPL", lda = "DPL-SOUTH", rest_mw = 2969.0 },  # "Rest of DPL", cleared
    ]
"""

from typing import Literal

from pydantic import Field

from auction.market.section import Section
from auction.market.table import Column, TableSpec
from auction.market.units import LARGEST_NUMBER


class Blended(Section):
    """A transmission zone that spans several prices, and pays their mean by cleared MW.

    It is made of `lda`, the zones below that, and `rest_mw` of the capacity cleared in the
    parent of `lda`. Its loads are those in or below `lda`, and those in the parent whose
    `transmission_zone` is `name`.
    """

    name: str
    lda: str
    rest_mw: float = Field(0.0, ge=0, le=LARGEST_NUMBER)


class Billing(Section):
    """`[billing]`: how the cost of the auction reaches load.

    `prd` settles a cleared bid of kind prd as a DRO, or as PJM's credit. `negative_rights` lets
    transfer rights fall below 0, as PJM's workbooks do, where an LDA clears more than it owes.
    """

    prd: Literal["dro", "credit"] = "dro"
    negative_rights: bool = False
    blended: tuple[Blended, ...] = ()


# The optional columns of `loads` that billing reads.
LOAD_DETAILS = TableSpec(
    "loads",
    (
        Column("self_supply_mw", "number", required=False, unit="MW"),
        Column("transmission_zone", required=False),
        Column("forecast_factor", "number", required=False),
        Column("metered_peak_mw", "number", required=False, unit="MW"),
        Column("add_back_mw", "number", required=False, unit="MW"),
    ),
)
TRANSFER_RIGHTS = TableSpec(
    "transfer_rights",
    (Column("holder"), Column("zone", "zone"), Column("mw", "number", unit="MW")),
    key=("holder", "zone"),
)
OTHER_MAKE_WHOLE = TableSpec(
    "other_make_whole",
    (Column("payee"), Column("zone", "zone"), Column("amount", "number")),
    key=("payee", "zone"),
)

SECTIONS: dict[str, type[Section]] = {"billing": Billing}
TABLES: tuple[TableSpec, ...] = (TRANSFER_RIGHTS, OTHER_MAKE_WHOLE)
