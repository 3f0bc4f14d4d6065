"""The supply stack against the original and shifted demand curves."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from auction.clearing.result import Result
from auction.market.units import Units
from auction.report.picture import Picture, pictures
from auction.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    axes_or_new,
    dress,
    footnote,
    plain,
)

_SHIFT_COLOURS = (ORANGE, GREEN, PURPLE, SKY, "#8C6D31", "#6A51A3")


def plot_clearing(result: Result, zone: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw where supply meets demand in a zone, by default the system, with and without bids."""
    scenario, units = result.scenario, result.scenario.units
    (view,) = pictures(result, [zone])
    ax = axes_or_new(ax, (9.5, 6.2))

    top = max(view.price_range[1], view.supply[-1, 1])
    supply = np.vstack([view.supply, (view.supply[-1, 0], top)])
    label = "Supply (constructed offers)" if scenario.constructed else "Supply"
    ax.plot(*supply.T, color=BLUE, linewidth=2, label=label, zorder=4)
    ax.plot(*view.across(view.original).T, color=INK, linewidth=2, label="Original demand curve")
    _draw_shifts(ax, view, units)
    if view.shifted != view.original:
        line = view.across(view.shifted).T
        ax.plot(*line, color=RED, linewidth=2.2, dashes=(4, 2), label="After all bids", zorder=3)
    if view.parent_price is not None:
        label = plain(f"Price in {view.zone.parent}: {units.money(view.parent_price)}")
        ax.axhline(view.parent_price, color=GREY, linewidth=1, linestyle=":", label=label)
    _draw_points(ax, view, units)

    ax.set(xlim=view.mw_range, ylim=view.price_range)
    title, note = f"{scenario.name}: {view.zone.name}", " ".join(view.notes).strip()
    dress(ax, title, view.mw_label, f"Price ({units.price})")
    legend = ax.legend(
        loc="upper left", bbox_to_anchor=(0, -0.11), ncols=2, frameon=False, borderaxespad=0
    )
    footnote(ax, note, legend)
    return ax


def _draw_shifts(ax: Axes, view: Picture, units: Units) -> None:
    if len(view.shifts) <= len(_SHIFT_COLOURS):
        for shift, colour in zip(view.shifts, _SHIFT_COLOURS, strict=False):
            label = plain(f"Bids at {units.money(shift.price)} shift it {shift.mw:,.1f} MW")
            ax.plot(*shift.line.T, color=colour, linewidth=1.5, label=label)
        return
    lines = LineCollection(
        [shift.line for shift in view.shifts],
        array=[shift.price for shift in view.shifts],
        cmap=mpl.colormaps["viridis"],
        linewidths=float(np.clip(40 / len(view.shifts), 0.3, 1.2)),
        alpha=0.55,
        zorder=1,
    )
    ax.add_collection(lines)
    label = f"Bid price ({units.price}): a curve for each of {len(view.shifts):,}"
    ax.figure.colorbar(lines, ax=ax, label=plain(label), pad=0.02, aspect=30)


def _draw_points(ax: Axes, view: Picture, units: Units) -> None:
    points = [("Clears at", view.point, RED if view.without_bids else INK, 7)]
    if view.without_bids:
        points = [("Without bids:", view.without_bids, "white", 11), ("With bids:", *points[0][1:])]
    for words, (mw, price), fill, size in points:
        ax.plot(
            mw,
            price,
            "o",
            markersize=size,
            markerfacecolor=fill,
            markeredgecolor=INK,
            label=plain(f"{words} {mw:,.1f} MW at {units.money(price)}"),
            zorder=6,
            clip_on=False,
        )
