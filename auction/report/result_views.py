"""The views of a result that the terminal and the report both show."""

import pandas as pd

from auction.clearing.result import Result


def zone_tree(result: Result) -> pd.DataFrame:
    """The zones, each before its children, with `depth`, `published_price` and its `role`."""
    scenario = result.scenario
    zones = result.zones.set_index("zone").loc[scenario.within()]
    depth: dict[object, int] = {}
    for name, parent in zones["parent"].items():
        depth[name] = depth.get(parent, -1) + 1
    zones["depth"] = list(depth.values())
    if (published := scenario.tables.get("published")) is not None:
        prices = published[(published["measure"] == "price") & (published["case"] == "")]
        subject = prices["subject"].replace("", scenario.zone().name)
        prices = prices.set_index(subject)[~subject.duplicated().to_numpy()]
        if len(prices):
            zones["published_price"], zones["role"] = prices["published"], prices["role"]
    return zones.reset_index()


def nearest_offers(result: Result, count: int) -> pd.DataFrame:
    """The offers that are priced nearest their zone's price, cheapest first."""
    offers = result.offers
    distance = (offers["price"] - offers["clearing_price"]).abs()
    return offers.loc[distance.nsmallest(count).index].sort_values("price", kind="stable")
