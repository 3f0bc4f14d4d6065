"""The one-zone auction in nempy, with the demand curve's steps as scheduled loads."""

import pandas as pd
from nempy import markets


def clear(offers: pd.DataFrame, steps: pd.DataFrame) -> tuple[float, float]:
    units = pd.concat(
        [offers.assign(dispatch_type="generator"), steps.assign(dispatch_type="load")]
    )
    units = units.rename(columns={"id": "unit"}).assign(region="RTO").reset_index(drop=True)
    market = markets.SpotMarket(["RTO"], units[["unit", "region", "dispatch_type"]].copy())
    keys = units[["unit", "dispatch_type"]]
    market.set_unit_volume_bids(keys.assign(**{"1": units["mw"]}))
    market.set_unit_price_bids(keys.assign(**{"1": units["price"]}))
    market.set_demand_constraints(pd.DataFrame({"region": ["RTO"], "demand": [0.0]}))
    market.dispatch()
    dispatch = market.get_unit_dispatch()
    supply = dispatch["dispatch"][dispatch["dispatch_type"] == "generator"].sum()
    return float(market.get_energy_prices()["price"].iloc[0]), float(supply)
