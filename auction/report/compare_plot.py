"""Cases side by side: who gains, and each zone's price."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from auction.report.panels import caption, money_scale, panels, short
from auction.report.style import GREY, INK, SERIES, dress
from auction.studies.cases.comparison import BASE, Comparison, Party

_MOST_ZONES = 25


def plot_comparison(comparison: Comparison, *, ax: Axes | None = None) -> Axes:
    """Draw who gains and who loses and, unless `ax` is given, the zones' prices beside that."""
    axes = panels(ax, 2)
    colours = dict(zip(list(comparison.results)[1:], cycle(SERIES)))
    _draw_gains(axes[0], comparison, colours)
    if ax is None:
        _draw_prices(axes[1], comparison, colours)
    title = comparison.scenario.name
    if len(colours) == 1:
        title += f". {comparison.sentences()[0]}"
    return caption(axes, ax is None, title, comparison.constructed)


def _gains(comparison: Comparison, case: str) -> "pd.Series[float]":
    """The case's gains by party, with ours in its two parts."""
    gains = comparison.gains[comparison.gains["case"] == case].set_index("party")["gain"]
    bars = {}
    if Party.OURS in gains:
        lses = comparison.lses
        ours = lses[(lses["case"] == case) & lses["lse"].isin(comparison.ours)]
        name = short(comparison.ours[0]) if len(comparison.ours) == 1 else "Bidders"
        bars = {f"{name}, by {p}": ours[f"{p}_saving"].sum() for p in ("obligation", "price")}
    others = gains.drop(Party.OURS, errors="ignore").rename(lambda party: party.capitalize())
    return pd.Series(bars | others.to_dict())


def _draw_gains(ax: Axes, comparison: Comparison, colours: dict[str, str]) -> None:
    table = pd.DataFrame({case: _gains(comparison, case) for case in colours}).fillna(0.0)
    rest = Party.REST.capitalize()
    if table.loc[rest].abs().max() < 1:
        table = table.drop(rest)
    size, unit = money_scale(table)
    height = 0.7 / len(colours)
    for at, (case, colour) in enumerate(colours.items()):
        rows = np.arange(len(table)) + (at - (len(colours) - 1) / 2) * height
        bars = ax.barh(rows, table[case] / size, height, color=colour, label=short(case))
        ax.bar_label(bars, [f"{gain / size:+z,.2f}" for gain in table[case]], padding=3, size=9)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.2)
    ax.locator_params(axis="x", nbins=6)
    ax.set_yticks(range(len(table)), [name.replace(" and ", "\nand ") for name in table.index])
    ax.invert_yaxis()
    dress(ax, "Who gains", f"Gain ({unit} a {comparison.scenario.units.billing_period})", "")
    if len(colours) > 1:
        ax.legend(frameon=False)


def _draw_prices(ax: Axes, comparison: Comparison, colours: dict[str, str]) -> None:
    zones = comparison.zones
    moves = zones["price_change"].abs().groupby(zones["zone"], sort=False).max().fillna(np.inf)
    shown = moves.index[moves.index.isin(moves.nlargest(_MOST_ZONES).index)]
    prices = zones.pivot(index="zone", columns="case", values="price").loc[shown]
    rows = np.arange(len(prices))
    ax.hlines(rows, prices.min(axis=1), prices.max(axis=1), color=GREY, linewidth=1)
    ax.scatter(prices[BASE], rows, 70, facecolors="white", edgecolors=INK, label=BASE, zorder=3)
    for case, colour in colours.items():
        ax.scatter(prices[case], rows, 30, color=colour, label=short(case), zorder=4)
    ax.set_yticks(rows, [short(zone) for zone in prices.index])
    ax.set_ylim(len(prices) - 0.5, -0.5)
    title = "Prices" if len(shown) == len(moves) else f"The {len(shown)} prices that move most"
    dress(ax, title, f"Price ({comparison.scenario.units.price})", "")
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), handletextpad=0)
