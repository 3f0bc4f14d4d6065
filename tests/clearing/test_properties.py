"""What holds for every auction, tried on seeded random trees. `clear` audits each one too."""

import numpy as np
import pandas as pd
import pytest

import auction
from tests.auctions import blocks, by_id, random_auction


def assert_same(first, second):
    assert first.prices.to_dict() == pytest.approx(second.prices.to_dict(), abs=1e-7)
    assert by_id(first) == pytest.approx(by_id(second), abs=1e-6)


@pytest.mark.parametrize("seed", [*range(200), 723, 729])  # The last two have very steep curves.
def test_the_model_and_the_merit_order_agree(seed):
    scenario = random_auction(seed)
    assert_same(auction.clear(scenario, "model"), auction.clear(scenario, "merit-order"))


@pytest.mark.parametrize("seed", range(90))
def test_row_order_changes_nothing(seed):
    scenario = random_auction(seed, lumpy=6 * (seed % 2))
    shuffled = scenario.replace(
        zones=scenario.zones[::-1],
        offers=scenario.offers.sample(frac=1, random_state=seed),
        demand_bids=scenario.demand_bids[::-1],
    )
    assert_same(auction.clear(scenario), auction.clear(shuffled))


@pytest.mark.parametrize("seed", range(120))
def test_a_bid_never_raises_its_own_zones_price(seed):
    scenario, random = random_auction(seed), np.random.default_rng(seed)
    zone = random.choice(scenario.zone_names)
    bid = blocks([["new", zone, random.integers(1, 9) * 10, random.integers(11) * 10]], lse="LSE")
    more = scenario.replace(demand_bids=pd.concat([scenario.demand_bids, bid]))
    assert auction.clear(more).prices[zone] <= auction.clear(scenario).prices[zone] + 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_the_shifted_curve_gives_the_price_that_the_bids_do(seed):
    scenario = random_auction(3 * seed, rules=(None,)).replace(price_cap=None)
    result = auction.clear(scenario)
    low, high = scenario.shifted_curve().price_range(result.zones["supply_mw"][0])
    assert low - 1e-6 <= result.zones["price"][0] <= high + 1e-6


def test_clearing_leaves_its_input_alone():
    scenario = random_auction(4, lumpy=3)
    before = scenario.offers.copy()
    result = auction.clear(scenario)
    result.offers.loc[:, "mw"] = -1.0
    pd.testing.assert_frame_equal(scenario.offers, before)
