"""Statements by month and for the year."""

import dataclasses

import pandas as pd
import pytest

import auction
from tests.auctions import blocks
from tests.settlement.markets import column, flat, loads_of, market, two_zones


@pytest.mark.parametrize(
    ("period", "february", "days"),
    [("2025/26", "2026-02", 365), ("2027/28", "2028-02", 366), (None, "February", 365)],
)
def test_pjm_months_have_their_own_days(period, february, days):
    settled = auction.settle(two_zones(period=period))
    months = settled.lse_months.set_index(["lse", "month"])["net_bill"]
    assert months["East", february] == 45_000 * (days - 337)
    assert column(settled.lse_year, "net_bill")["East"] == 45_000 * days
    assert settled.summary()["annual_paid_out"] == settled.result.annual_cost


def test_isone_months_are_alike():
    months = auction.settle(two_zones(market="isone", period="2027/28")).resource_months
    assert months["base_credit"].tolist() == [90_000_000] * 12 + [15_000_000] * 12


def test_the_odd_cent_goes_by_name_and_not_by_row():
    for names in ("ABC", "CBA"):
        loads = loads_of(*([name, "S", 1] for name in names))
        lses = auction.settle(market([flat("S", 100)], {"S": 1}, loads)).lses
        assert column(lses, "base_charge") == {"A": 33.34, "B": 33.33, "C": 33.33}


def test_a_resources_blocks_share_one_statement():
    offers = blocks([["a1", "RTO", 10, 0], ["a2", "RTO", 5, 0], ["b", "RTO", 1, 999]])
    scenario = two_zones().replace(offers=offers.assign(resource=["A", "A", None]))
    assert column(auction.settle(scenario).resources, "base_credit") == {"A": 1500, "b": 0}


def test_seasonal_offers_are_paid_and_made_whole_in_their_own_months():
    offers = blocks([["sun", "S", 10, 20], ["wind", "S", 10, 130]], season=["summer", "winter"])
    scenario = market([flat("S", 100)], {}, loads_of(["A", "S", 1]), period="2025/26")
    settled = auction.settle(scenario.replace(offers=offers))
    assert column(settled.resource_year, "net_payment") == {"sun": 184_000, "wind": 181 * 1300}
    months = settled.resource_months.set_index(["resource", "month"])
    assert months.loc["sun", "2026-05"].tolist() == [10, 31_000, 0, 31_000]
    assert months.loc["sun", "2025-11"].tolist() == [0, 0, 0, 0]
    charged = settled.lse_months.set_index("month")["make_whole_charge"]
    assert (charged["2025-10"], charged["2025-11"]) == (0, 30 * 300)


def test_the_ledger_shows_where_every_dollar_goes():
    tables = {"other_make_whole": pd.DataFrame({"payee": ["P"], "zone": ["RTO"], "amount": [10]})}
    ledger = auction.settle(two_zones(east_mw=450, tables=tables)).ledger
    assert ledger.assign(amount=ledger["amount"] / 365).to_numpy().tolist() == [
        ["base", "paid in", "lses", "base_charge", 120_000],
        ["base", "paid in", "lses", "make_whole_charge", 10],
        ["base", "paid out", "resources", "base_credit", 122_500],
        ["base", "paid out", "others", "make_whole_credit", 10],
        ["base", "imbalance", "", "rights_imbalance", -2500],
    ]


def test_loads_may_be_given_after_clearing_and_nothing_is_changed():
    result = auction.clear(two_zones(loads=None))
    settled = auction.settle(result, loads=loads_of(["<b>", "east", 1]))
    assert column(settled.lses, "net_bill") == {"<b>": 105_000}
    assert result.scenario.loads.empty
    assert "&lt;b&gt;" in settled._repr_html_()


def test_a_gap_is_never_rounded_away():
    result = auction.clear(two_zones())
    offers = result.offers.assign(credit=result.offers["credit"] + 1)
    with pytest.raises(auction.SolverError, match=r"off by \$-2\.00"):
        auction.settle(dataclasses.replace(result, offers=offers))
