"""Adding and dropping bids and offers."""

from collections.abc import Iterable, Sequence
from fnmatch import translate
from itertools import count
from typing import Any

import pandas as pd

from auction.market.problems import refusal, suggest
from auction.market.scenario import Scenario
from auction.market.table import match_name
from auction.studies.change_keys import Amount, NewBid, NewBlock


def matching(table: pd.DataFrame, pattern: str) -> "pd.Series[bool]":
    """The rows with that id or resource, or with COLUMN=VALUE. `*` stands for any text."""
    column, equals, value = (part.strip() for part in pattern.partition("="))
    searches = [(name, pattern) for name in ("id", "resource") if name in table]
    if equals and column in table:
        searches.append((column, value))
    for name, wanted in searches:
        cells = table[name].astype("str")
        if (found := cells == wanted).any():
            return found
        if (found := cells.str.match(translate(wanted), case=False, na=False)).any():
            return found
    if table.empty:
        raise refusal(f"{pattern!r} matches nothing: the table has no rows", "Remove it")
    name, wanted = searches[-1] if equals and column in table else searches[0]
    known = table[name].dropna().astype("str").unique()
    raise refusal(f"{pattern!r} matches no {name}", suggest(wanted, known))


def new_row(scenario: Scenario, block: NewBlock, taken: Iterable[str]) -> dict[str, Any]:
    """The block as a row, with its id, its zone and its LSE filled in where they follow."""
    row = block.model_dump(exclude_none=True)
    if isinstance(block, NewBid):
        row["lse"], row["zone"] = _bidder(scenario, block)
    else:
        row["zone"] = scenario.zone(block.zone).name
    if (block.min_mw or 0.0) > block.mw:
        raise refusal(f"min_mw, {block.min_mw:,g}, is above mw", "Lower it to mw or less")
    ids = set(taken)
    if block.id in ids:
        raise refusal(f"the id {block.id!r} is taken", "Choose another, or drop that row too")
    noun = "bid" if isinstance(block, NewBid) else "offer"
    free = (name for number in count(1) if (name := f"new-{noun}-{number}") not in ids)
    return row | {"id": block.id or next(free)}


def with_rows(table: pd.DataFrame, rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    return pd.concat([table, pd.DataFrame(rows)], ignore_index=True) if rows else table


def edited(
    table: pd.DataFrame, rows: "pd.Series[bool]", column: str, amount: Amount
) -> pd.DataFrame:
    """The table with a new `mw` or `price` in those rows. What depends on `mw` follows it."""
    old = table[column]
    new = old.mask(rows, old[rows].map(amount.of))
    if (new < 0).any():
        lowest = table.at[new.idxmin(), "id"]
        raise refusal(f"it would be {new.min():,g} for {lowest!r}", "Take a smaller step down")
    columns = {column: new}
    if column == "mw":
        ratio = new / old.where(old > 0)
        columns |= {n: table[n] * ratio for n in ("min_mw", "nominal_mw") if n in table}
        columns |= {n: table[n].mask(rows) for n in ("mesl_mw",) if n in table}
    return table.assign(**columns)


def _bidder(scenario: Scenario, bid: NewBid) -> tuple[str, str]:
    """The LSE and the zone. Either follows from the other where the loads leave no doubt."""
    served = list(zip(scenario.loads["lse"], scenario.loads["zone"], strict=True))
    if not served:
        return bid.lse or "Bidder", scenario.zone(bid.zone).name
    lses = list(dict.fromkeys(lse for lse, _ in served))
    name, zone = bid.lse, bid.zone
    if zone and not name and not match_name(zone, scenario.zone_names):
        if not match_name(zone, lses):
            remedy = suggest(zone, [*scenario.zone_names, *lses])
            raise refusal(f"{zone!r} is an unknown zone, and no LSE", remedy)
        name, zone = zone, None
    if name and not match_name(name, lses):
        raise refusal(f"{name!r} is no LSE in the loads table", suggest(name, lses))
    inside = scenario.within(zone)
    fits = [pair for pair in served if pair[1] in inside]
    # An LSE called after the zone is the one meant, as BGE is in BGE.
    if lse := match_name(name or zone or "", lses):
        fits = [pair for pair in fits if pair[0] == lse]
    if zone and (name or len({pair[0] for pair in fits}) == 1):
        fits = [pair for pair in fits if pair[1] == inside[0]] or fits
    if len(fits) == 1:
        return fits[0]
    if not fits:
        cause = f"{f'{lse!r} serves no' if lse else 'there is no'} load in {inside[0]!r} to reduce"
        raise refusal(cause, suggest("", (z for who, z in served if lse in (None, who))))
    if len(choices := dict.fromkeys(pair[0] for pair in fits)) > 1:
        cause = f"several LSEs serve {inside[0]!r}, and the bid names none"
        raise refusal(cause, f"Add lse=NAME to the bid. {suggest('', choices)}")
    raise refusal(f"{fits[0][0]!r} serves several zones", suggest("", (z for _, z in fits)))
