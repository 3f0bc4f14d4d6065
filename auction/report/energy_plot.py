"""Plots of a year's hours, a network's buses, and a reserve shortage."""

import math

import numpy as np
from matplotlib.axes import Axes

from auction.energy.hours import HoursResult
from auction.energy.nodal import NodalResult
from auction.energy.result import METHOD_NAMES
from auction.energy.scarcity import WITHOUT_DR, ScarcityResult
from auction.report.style import BLUE, GREEN, GREY, ORANGE, RED, axes_or_new, dress, plain


def plot_hours(result: HoursResult, *, ax: Axes | None = None) -> Axes:
    """The reduction that is worth buying in each hour, under each method."""
    ax = axes_or_new(ax)
    # Order 745 buys more, so it goes behind.
    for method, colour in (("order_745", ORANGE), ("value_based", BLUE)):
        hours = result.hours[result.hours["method"] == method]
        if len(hours):
            label = f"{METHOD_NAMES[method]}: {hours['worth_buying'].sum():,} hours"
            edges = np.arange(len(hours) + 1) - 0.5
            ax.stairs(hours["reduction_mw"], edges, fill=True, color=colour, label=label)
    _label_ticks(ax, list(map(str, result.hours["hour"].unique())), 6)
    ax.legend(frameon=False)
    title = f"{result.scenario.name}: hours in which DR is worth buying"
    return dress(ax, title, "Hour", "Reduction (MW)", result.scenario.constructed)


def plot_nodal(result: NodalResult, *, ax: Axes | None = None) -> Axes:
    """Each bus's price, beside the value of a reduction there."""
    ax, buses = axes_or_new(ax), result.buses
    bars = (
        ("price", "Bus price", GREY),
        ("value_price", "Value of a reduction: value-based", BLUE),
        ("order_745_value_price", "Value of a reduction: Order 745", ORANGE),
    )
    for at, (column, label, colour) in enumerate(bars, start=-1):
        ax.bar(np.arange(len(buses)) + 0.27 * at, buses[column], 0.27, color=colour, label=label)
    _label_ticks(ax, buses["bus"].tolist(), 20)
    ax.margins(y=0.15)  # Room for the legend.
    ax.legend(frameon=False, ncols=3, loc="upper left", fontsize=9)
    title = f"{result.scenario.name}: a reduction of {result.reduction_mw:,g} MW at each bus"
    return dress(ax, title, "Bus", "$/MWh", result.scenario.constructed)


def plot_scarcity(result: ScarcityResult, *, ax: Axes | None = None) -> Axes:
    """The energy price in each interval, under each treatment of DR."""
    ax, prices = axes_or_new(ax), result.prices
    administrative = f"At the administrative price, ${result.scenario.administrative_price:,g}"
    # The widest line is drawn first, so that all show where they coincide.
    lines = (
        (WITHOUT_DR, "Without DR", "#C8C8C8", 8),
        ("administrative", administrative, GREEN, 5),
        ("offered", "Offered into the market", BLUE, 3),
        ("outside", "Called outside the market", RED, 1.5),
    )
    edges = np.arange(len(prices) + 1)
    for treatment, label, colour, width in lines:
        style = {"color": colour, "linewidth": width, "label": plain(label)}
        ax.stairs(prices[treatment], edges, baseline=None, **style)  # type: ignore[arg-type]
    ax.set_ylim(bottom=min(0, ax.get_ylim()[0]), top=ax.get_ylim()[1] * 1.15)
    _label_ticks(ax, list(map(str, prices["time"])), 6)
    ax.legend(frameon=False, ncols=2, loc="upper left")
    title = f"{result.scenario.name}: the energy price"
    return dress(ax, title, "Interval", "$/MWh", result.scenario.constructed)


def _label_ticks(ax: Axes, labels: list[str], most: int) -> None:
    shown = range(0, len(labels), math.ceil(len(labels) / most))
    ax.set_xticks(shown, [plain(labels[at].replace(" ", "\n", 1)) for at in shown])
