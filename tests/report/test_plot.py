"""The picture of the shifted curve."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import auction
from auction.report.picture import pictures
from tests.auctions import auction_of, blocks, random_auction


def test_it_shows_a_curve_for_each_bid_price_and_both_points():
    ax = auction.plot(auction.clear(auction.load("pjm-wlr-2015")))
    lines = {line.get_label().replace("\\", ""): line.get_xydata() for line in ax.lines}
    assert lines["Without bids: 167,185.0 MW at $400.00"].tolist() == [[167185, 400]]
    assert lines["With bids: 152,000.0 MW at $175.00"].tolist() == [[152000, 175]]
    assert [152000, 175] in lines["Bids at $150.00 shift it 5,000.0 MW"].tolist()
    assert sum(label.startswith("Bids at") for label in lines) == 4
    assert 100_000 < ax.get_xlim()[0] < 152_000
    assert "constructed" in " ".join(lines)


def test_400_bids_get_a_colour_scale_and_a_short_legend():
    bids = blocks([[k, "RTO", 40, k] for k in range(400)], lse="LSE")
    ax = Figure().add_subplot()
    result = auction.clear(auction.load("pjm-wlr-2015").replace(demand_bids=bids))
    assert auction.plot(result, ax=ax) is ax
    assert len(ax.collections[0].get_segments()) == 400
    assert len(ax.get_legend().get_texts()) == 5


@pytest.mark.parametrize("seed", range(60))
def test_the_lines_cross_at_the_clearing_point(seed):
    result = auction.clear(random_auction(seed).replace(price_cap=None))
    views = pictures(result, result.scenario.zone_names)
    for view, set_by in zip(views, result.zones["set_by"], strict=True):
        (mw, price), (at, prices) = view.point, view.supply.T
        assert np.interp(price - 1e-6, prices, at, left=0) - 1e-6 <= mw
        assert mw <= np.interp(price + 1e-6, prices, at) + 1e-6
        assert view.mw_range[0] <= mw <= view.mw_range[1]
        if view.zone.curve and set_by != "parent" and (result.zones["price"] > 0).all():
            low, high = view.shifted.price_range(mw)
            assert np.clip(price, low, high) == pytest.approx(price, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "zone", "label"),
    [("pjm-2023-24", "RTO", "Supply without bids"), ("isone-example", "NORTH", "Demand at the")],
)
def test_the_point_without_bids_lies_on_a_line_that_bids_elsewhere_moved(name, zone, label):
    (view,) = pictures(auction.clear(auction.load(name)), [zone])
    ((found, line),) = view.unmoved.items()
    mw, price = view.without_bids
    low, high = sorted(np.interp([mw - 1e-4, mw + 1e-4], *line.T))
    assert found.startswith(label)
    assert low - 1e-6 <= price <= high + 1e-6


def test_a_point_off_the_curve_is_explained():
    zones = [{"name": "S", "curve": [[1000, 400], [1100, 200], [1300, 0]]}]
    offers = [["a", "S", 1000, 10], ["b", "S", 200, 150, 200]]
    views = [
        pictures(auction.clear(auction_of(zones, offers, **rules)), [None])[0]
        for rules in ({"lumpy_rule": "whole_block"}, {"price_cap": 100}, {"price_cap": 300})
    ]
    assert [view.point for view in views] == [(1200, 150), (1000, 100), (1150, 150)]
    assert ["lumpy block" in " ".join(view.notes) for view in views] == [True, False, False]
    assert [view.price_cap for view in views] == [None, 100, None]


@pytest.mark.filterwarnings("error")
def test_a_long_name_in_another_script_leaves_room_for_the_picture():
    # Matplotlib's default font lacks that letter, and its STIX font has it.
    name = "_\N{HIRAGANA LETTER NO}" + " long" * 30
    zones = [{"name": name, "curve": [[100, 100], [200, 0]]}, {"name": "C", "parent": name}]
    ax = auction.plot(auction.clear(auction_of(zones, [["a", "C", 200, 50]])), "C")
    ax.figure.canvas.draw()
    assert ax.get_position().width > 0.85


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_names_that_look_like_formulas_are_drawn(cli, suffix):
    name = r"$\bad{ $ <b>"
    auction.save(auction_of([{"name": name, "curve": [[0, 9], [9, 0]]}], name=name), "odd")
    assert cli("plot", "odd", "--out", f"odd.{suffix}").code == 0
    assert Path(f"odd.{suffix}").stat().st_size > 1000


def test_an_unknown_zone_or_format_is_refused(cli):
    assert "unknown zone" in cli("plot", "pjm-wlr-2015", "--zone", "X", "--out", "a.png").err
    assert cli("plot", "pjm-wlr-2015", "--out", "a.doc").code == 2
    assert not list(Path().iterdir())
