"""Auctions small enough to work by hand, through every method that can clear them."""

import pytest

import auction
from tests.auctions import auction_of, by_id


def system(*points, name="S"):
    return {"name": name, "curve": points}


def child(name, parent="S", **rule):
    return {"name": name, "parent": parent, **rule}


SLOPE = [system([100, 100], [200, 0])]
WIDE = system([1000, 400], [1400, 0])
EAST = child("E", curve=[[400, 400], [500, 0]], import_limit=150)
LUMPY = [["a", "S", 120, 10], ["block", "S", 50, 50, 50]]

# name: (scenario, prices, cleared MW, and optionally make-whole MW)
CASES = {
    "offer on a slope": (
        auction_of([system([0, 100], [100, 0])], [["a", "S", 100, 20]]),
        [20],
        {"a": 80},
    ),
    "curve between offers": (
        auction_of(SLOPE, [["a", "S", 140, 10], ["b", "S", 50, 90]]),
        [60],
        {"a": 140, "b": 0},
    ),
    "short supply": (
        auction_of(SLOPE, [["a", "S", 60, 10], ["b", "S", 50, 120], ["empty", "S", 0, 5]]),
        [100],
        {"a": 60, "b": 0, "empty": 0},
    ),
    "floor": (
        auction_of([system([100, 100], [160, 40])], [["a", "S", 500, 0], ["b", "S", 50, 41]]),
        [40],
        {"a": 500, "b": 0},
    ),
    "pro rata": (
        auction_of(
            [system([15, 50], [15, 10], [20, 10], [20, 0])],
            [["a", "S", 10, 20], ["b", "S", 20, 20]],
        ),
        [20],
        {"a": 5, "b": 10},
    ),
    "both sides vertical": (
        auction_of([system([10, 40], [10, 0])], [["a", "S", 10, 20], ["b", "S", 10, 35]]),
        [20],
        {"a": 10, "b": 0},
    ),
    "FPR gross-up": (
        auction_of(
            [system([1000, 200], [1200, 0])], [["a", "S", 1067.6, 0]], [["prd", "S", 30, 0]], fpr=1.08
        ),
        [100],
        {"a": 1067.6, "prd": 30},
    ),
    "marginal bid": (
        auction_of(
            SLOPE,
            [["a", "S", 120, 10]],
            [["low", "S", 8, 20], ["edge", "S", 40, 50], ["high", "S", 40, 70]],
            fpr=1.25,
        ),
        [50],
        {"a": 120, "low": 8, "edge": 16, "high": 0},
    ),
    "four WLR bids": (
        auction_of(
            [system([166226.1, 450], [167185, 400], [171500, 175], [174856.1, 0])],
            [["base", "S", 148e3, 0], ["mid", "S", 8e3, 175], ["dear", "S", 9e3, 300], ["new", "S", 5e3, 400]],
            [["w1", "S", 6500, 50], ["w2", "S", 8e3, 100], ["w3", "S", 5e3, 150], ["w4", "S", 3e3, 200]],
        ),
        [175],
        {"base": 148e3, "mid": 4e3, "dear": 0, "new": 0, "w1": 6500, "w2": 8e3, "w3": 5e3, "w4": 0},
    ),
    "LDA curve is a price, not an adder": (
        auction_of(
            [WIDE, EAST], [["west", "S", 2000, 100], ["e1", "E", 250, 0], ["e2", "E", 100, 240]]
        ),
        [100, 240],
        {"west": 1010, "e1": 250, "e2": 40},
    ),
    "nested bid": (
        auction_of(
            [WIDE, EAST, child("C", "E", curve=[[100, 400], [140, 0]], import_limit=50)],
            [["west", "S", 2000, 100], ["e1", "E", 240, 0], ["e2", "E", 100, 240], ["c1", "C", 40, 0]],
            [["city", "C", 20, 50]],
        ),
        [100, 200, 300],
        {"west": 1000, "e1": 240, "e2": 0, "c1": 40, "city": 20},
    ),
    "congestion and a tie": (
        auction_of(
            [
                system([1000, 12], [1600, 0]),
                child("SE", congestion_curve=[[200, 6], [320, 0]]),
                child("N", congestion_curve=[[300, 0], [400, -5]]),
                child("TIE", "N", export_limit=60),
            ],
            [["pool", "S", 2000, 4], ["se", "SE", 280, 1], ["n", "N", 500, 3], ["t1", "TIE", 40, 0], ["t2", "TIE", 80, 2]],
            market="isone",
        ),
        [4, 6, 3, 2],
        {"pool": 800, "se": 280, "n": 260, "t1": 40, "t2": 20},
    ),
    "made whole": (auction_of(SLOPE, LUMPY), [50], {"a": 120, "block": 30}, {"block": 20}),
    "whole block": (auction_of(SLOPE, LUMPY, lumpy_rule="whole_block"), [50], {"a": 120, "block": 50}),
    "cheap lumpy offer left out": (
        auction_of(SLOPE, [["a", "S", 120, 10], ["block", "S", 50, 60, 50]]),
        [80],
        {"a": 120, "block": 0},
    ),
    "lumpy bid keeps its minimum": (
        auction_of(SLOPE, LUMPY[:1], LUMPY[1:]),
        [30],
        {"a": 120, "block": 50},
    ),
    "whole block raises the zones that shared its price": (
        auction_of(
            [*SLOPE, child("A"), child("TIE", export_limit=10)],
            [["a", "S", 110, 10], ["t", "TIE", 20, 5], ["block", "A", 50, 50, 50]],
            lumpy_rule="whole_block",
        ),
        [50, 50, 5],
        {"a": 110, "t": 10, "block": 50},
    ),
    "whole block leaves no importing zone below its parent": (
        auction_of([*SLOPE, child("A", congestion_curve=[[0, 5]])], LUMPY, lumpy_rule="whole_block"),
        [50, 50],
        {"a": 120, "block": 50},
    ),
    "no offers": (auction_of([WIDE, EAST]), [400, 400], {}),
    "nothing bought beyond a zero": (auction_of(SLOPE, [["a", "S", 500, 0]]), [0], {"a": 200}),
    "largest quantity on a flat": (auction_of(SLOPE, [["a", "S", 500, 100]]), [100], {"a": 100}),
    "price cap": (
        auction_of(SLOPE, [["a", "S", 110, 60], ["b", "S", 50, 61]], price_cap=60),
        [60],
        {"a": 110, "b": 0},
    ),
    "pro rata as far as limits allow": (
        auction_of(
            [*SLOPE, child("TIE", export_limit=10), child("E", curve=[[90, 99], [90, 0]])],
            [["s", "S", 100, 50], ["t", "TIE", 100, 50], ["e", "E", 100, 50]],
        ),
        [50, 50, 50],
        {"s": 50, "t": 10, "e": 90},
    ),
    "of two lumpy choices that tie, the larger": (
        auction_of(SLOPE, [["a", "S", 120, 10], ["block", "S", 50, 55, 50]], lumpy_rule="whole_block"),
        [55],
        {"a": 120, "block": 50},
    ),
    "lumpy blocks fill a flat as far as they can": (
        auction_of(SLOPE, [[name, "S", mw, 100, mw] for name, mw in zip("abc", (70, 55, 40), strict=True)]),
        [100],
        {"a": 0, "b": 55, "c": 40},
    ),
    "a minimum must fit an export limit, though it would be made whole": (
        auction_of([*SLOPE, child("TIE", export_limit=40)], [["a", "S", 120, 10], ["t", "TIE", 50, 0, 50]]),
        [80, 80],
        {"a": 120, "t": 0},
    ),
    "offers and bids share alike": (
        auction_of(SLOPE, [["a", "S", 200, 50]], [["b", "S", 80, 50]], fpr=1.25),
        [50],
        {"a": 100, "b": 40},
    ),
    "bids as a lower requirement": (
        auction_of(SLOPE, [["a", "S", 120, 10]], [["b", "S", 16, 999]], fpr=1.25, demand_side="requirement"),
        [60],
        {"a": 120, "b": 0},
    ),
    "a requirement cut moves every curve above it": (
        auction_of(
            [WIDE, EAST | {"requirement_cut": 20}], [["w", "S", 1000, 0], ["e", "E", 250, 0]]
        ),
        [130, 320],
        {"w": 1000, "e": 250},
    ),
}  # fmt: skip


@pytest.mark.parametrize("method", ["auto", "model"])
@pytest.mark.parametrize("name", CASES)
def test_case(name, method):
    scenario, prices, cleared, *made_whole = CASES[name]
    result = auction.clear(scenario, method)
    assert result.proven
    assert result.zones["price"].tolist() == pytest.approx(prices, abs=1e-9)
    assert by_id(result) == pytest.approx(cleared, abs=1e-7)
    paid = {name: mw for name, mw in by_id(result, "make_whole_mw").items() if mw}
    assert paid == pytest.approx(made_whole[0] if made_whole else {})


def cleared(name):
    return auction.clear(CASES[name][0])


@pytest.mark.parametrize(
    ("name", "setters"),
    [
        ("offer on a slope", [("offer", "a")]),
        ("curve between offers", [("curve", "S")]),
        ("both sides vertical", [("offer", "a")]),
        ("marginal bid", [("bid", "edge")]),
        ("nested bid", [("offer", "west"), ("curve", "E"), ("curve", "C")]),
        (
            "congestion and a tie",
            [
                ("offer", "pool"),
                ("congestion_curve", "SE"),
                ("offer", "n"),
                ("export_limit", "TIE"),
            ],
        ),
        ("whole block", [("offer", "block")]),
        ("no offers", [("curve", "S"), ("parent", "S")]),
        ("price cap", [("price_cap", "")]),
    ],
)
def test_each_zone_says_what_set_its_price(name, setters):
    zones = cleared(name).zones.fillna({"set_by_id": ""})
    assert list(zip(zones["set_by"], zones["set_by_id"], strict=True)) == setters


@pytest.mark.parametrize(
    ("name", "block", "words"),
    [
        ("cheap lumpy offer left out", "block", "left out"),
        ("made whole", "block", "made whole"),
        ("whole block", "block", "held at its minimum"),
        ("price cap", "b", "price cap"),
        ("marginal bid", "high", "above the clearing price"),
        ("marginal bid", "edge", "marginal"),
        ("bids as a lower requirement", "b", "no obligation"),
    ],
)
def test_each_block_says_why(name, block, words):
    assert words in by_id(cleared(name), "reason")[block]


def test_a_block_at_the_price_says_when_none_of_it_fits():
    result = auction.clear(auction_of(SLOPE, [["a", "S", 150, 0], ["b", "S", 10, 50]]))
    assert "no more MW fit" in by_id(result, "reason")["b"]


def test_a_congestion_curve_says_when_it_adds_to_a_price_above_the_cap():
    zones = [*SLOPE, child("N", congestion_curve=[[0, -50]])]
    table = auction.clear(auction_of(zones, price_cap=60)).zones
    assert table["price"].tolist() == [60, 50]
    assert "which was 100" in table["reason"][1]


def test_a_deep_chain_of_congestion_curves_clears():
    slope = [[0, 0], [100, -1]]
    zones = [child(f"Z{z}", f"Z{z - 1}" if z else "S", congestion_curve=slope) for z in range(80)]
    result = auction.clear(auction_of([*SLOPE, *zones], [["a", "Z79", 100, 60]]))
    assert by_id(result) == pytest.approx({"a": 50})
    assert result.prices["Z39"] == pytest.approx(80)


@pytest.mark.parametrize("width", [0.001, 0.003, 0.007])
@pytest.mark.parametrize("price", [230, 310, 470])
def test_the_model_prices_a_curve_that_is_all_but_vertical(width, price):
    zones = [system([2e5, 90], [3e5, 0]), child("E", curve=[[131e3, 500], [131e3 + width, 0]])]
    result = auction.clear(auction_of(zones, [["e", "E", 2e5, price]]), "model")
    assert result.zones["price"].tolist() == [90, price]


def test_surplus_and_cost():
    result = cleared("made whole")
    assert result.surplus == 100 * 100 + 50 * 75 - 120 * 10 - 30 * 50
    assert result.total_cost == (150 + 20) * 50
    assert result.annual_cost == result.total_cost * 365
    assert cleared("congestion and a tie").total_cost == 1000 * (3200 + 1680 + 780 + 120)


def test_totals_include_the_zones_below_and_the_margin_counts_imports():
    scenario = CASES["nested bid"][0]
    zones = [auction.Zone(**(vars(zone) | {"requirement": 440})) for zone in scenario.zones]
    table = auction.clear(scenario.replace(zones=zones)).zones
    assert table["supply_mw"].tolist() == [1280, 280, 40]
    assert table["reduction_mw"].tolist() == [20, 20, 20]
    assert table["margin_mw"].tolist() == [860, 10, -330]


def test_a_bid_gets_an_obligation_of_its_mw_times_fpr():
    assert by_id(cleared("FPR gross-up"), "obligation_mw") == {"prd": 32.4}


def test_the_merit_order_refuses_lumpy_blocks():
    with pytest.raises(auction.InputError, match="lumpy"):
        auction.clear(CASES["made whole"][0], "merit-order")


def test_a_curve_that_buys_more_than_the_limit_above_it_is_refused():
    zones = [*SLOPE, child("TIE", export_limit=10), child("E", "TIE", curve=[[50, 90], [60, 0]])]
    with pytest.raises(auction.InputError, match=r"'TIE'.*export_limit"):
        auction.clear(auction_of(zones, [["e", "E", 100, 0]]))


@pytest.mark.parametrize(("column", "cell"), [("price", float("nan")), ("mw", -1.0), ("zone", "X")])
def test_a_bad_edit_in_place_is_refused(column, cell):
    scenario = auction_of(SLOPE, [["a", "S", 120, 10]])
    scenario.offers.loc[0, column] = cell
    with pytest.raises(auction.InputError, match=f"column {column}"):
        auction.clear(scenario)


def test_a_name_in_place_of_a_scenario_is_refused():
    with pytest.raises(auction.InputError, match=r"auction\.load"):
        auction.clear("pjm-2025-26")
