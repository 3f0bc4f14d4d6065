"""PJM's PRD credit and blended zones, worked by hand."""

import pytest

import auction
from tests.settlement.markets import bids_of, column, flat, loads_of, market, two_zones

CREDIT = {"prd": "credit"}


def test_prd_is_a_dro_or_a_credit_and_never_both():
    bids = bids_of(["West", "RTO", 30], kind="prd")
    dro = auction.settle(two_zones(bids=bids, fpr=1.08)).lses.iloc[0]
    assert (dro["dro_mw"], dro["prd_credit"]) == (32.4, 0)
    credit = auction.settle(two_zones(bids=bids, fpr=1.08, billing=CREDIT)).lses.iloc[0]
    assert (credit["dro_mw"], credit["obligation_mw"]) == (0, 600)
    assert credit["prd_credit"] == round(32.4 * 100 * 1000 / (1000 - 32.4), 2)


def test_each_layer_of_price_funds_the_prd_beneath_it():
    settled = auction.settle(
        two_zones(bids=bids_of(["East", "EAST", 200], kind="prd"), billing=CREDIT)
    )
    # The system's $100 rises by 200 / 800, and EAST's adder of $50 by 200 / 200.
    assert column(settled.load_prices, "adjusted_price") == {"West": 125, "East": 225}
    assert column(settled.lses, "prd_credit")["East"] == 200 * 225
    assert column(settled.lses, "prd_funding_charge") == {"West": 600 * 25, "East": 400 * 75}
    assert settled.imbalance == 0


def test_a_forecast_factor_scales_the_credit_by_cleared_mw_over_peak():
    loads = loads_of(["A", "S", 400], ["B", "S", 400], forecast_factor=1.6)
    bids = bids_of(["A", "S", 100], kind="prd")
    settled = auction.settle(market([flat("S", 100)], {"S": 1000}, loads, bids, CREDIT, fpr=1.1))
    assert column(settled.load_prices, "prd_mw") == {"A": 100 * 1.6 * 1000 / 800, "B": 0}
    assert column(settled.lses, "prd_credit")["A"] == 200 * 125


def test_a_credit_that_no_load_can_fund_is_a_named_imbalance():
    bids = bids_of(["East", "EAST", 500], kind="prd")
    settled = auction.settle(two_zones(bids=bids, billing=CREDIT))
    assert settled.imbalance == settled.imbalances["prd_imbalance"] == -500 * 50


def test_a_blended_zone_pays_the_mean_price_by_cleared_mw():
    loads = loads_of(["Other", "RTO", 6], ["Mixed", "RTO", 4], transmission_zone=[None, "dpl"])
    blended = [{"name": "DPL", "lda": "EAST", "rest_mw": 150}]
    settled = auction.settle(two_zones(loads=loads, billing={"blended": blended}))
    # (100 MW × $150 + 150 MW × $100) / 250 MW, and the other 150 MW of its 400 are imported.
    assert column(settled.load_prices, "zonal_price") == {"Other": 100, "Mixed": 120}
    assert column(settled.zone_rights, "lse_ctr_value") == {"DPL": 150 * 20}
    assert settled.imbalance == 0


def test_a_blended_zone_takes_in_the_zones_below_it():
    zones = [flat("RTO", 100), flat("PS", 120, "RTO"), flat("NORTH", 200, "PS")]
    loads = loads_of(["Rest", "RTO", 5], ["South", "PS", 3], ["North", "NORTH", 2])
    billing = {"blended": [{"name": "PS", "lda": "PS"}]}
    scenario = market(zones, {"RTO": 600, "PS": 300, "NORTH": 100}, loads, billing=billing)
    prices = auction.settle(scenario).load_prices
    assert prices["zonal_price"].tolist() == [100, 140, 140]
    assert prices["ctr_price"].tolist() == pytest.approx([0, 8, 8])
