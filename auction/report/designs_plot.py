"""Market designs side by side: who saves under each, and the price."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from auction.report.panels import caption, money_scale, panels, short
from auction.report.style import BLUE, GREY, INK, ORANGE, dress, plain
from auction.studies.cases.designs import DESIGNS, Designs


def plot_designs(designs: Designs, *, ax: Axes | None = None) -> Axes:
    """Draw load's savings under each design and, unless `ax` is given, the prices beside them."""
    axes, scenario = panels(ax, 2), designs.scenario
    savings = _savings(designs)
    size, unit = money_scale(savings)
    _draw_bars(axes[0], savings / size, (BLUE, ORANGE), 2)
    dress(axes[0], "Load's saving, against absent", f"Saving ({unit} a year)", "")
    axes[0].legend(frameon=False, loc="upper right", fontsize=9)  # Beside absent, which saves 0.
    if ax is None:
        prices = designs.zones.pivot(index="design", columns="zone", values="price")
        system, moves = scenario.zone().name, prices.max() - prices.min()
        shown = dict.fromkeys([system, *([moves.idxmax()] if moves.max() > moves[system] else [])])
        _draw_bars(axes[1], prices[list(shown)], (GREY, INK), scenario.units.decimals)
        dress(axes[1], "Prices", f"Price ({scenario.units.price})", "")
        axes[1].legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 0.99), ncols=2)
    title, *notes = designs.sentences()
    note = " ".join([*notes, scenario.constructed]).strip()
    return caption(axes, ax is None, f"{scenario.name}. {title}", note)


def _savings(designs: Designs) -> pd.DataFrame:
    lses, ours = designs.lses, designs.ours
    if not ours or lses["lse"].isin(ours).all():
        return designs.designs.set_index("design")["annual_saving"].to_frame("All load")
    name = ours[0] if len(ours) == 1 else "LSEs with resources"
    own = lses["lse"].isin(ours)
    parts = {name: lses[own], "Other loads": lses[~own]}
    return pd.DataFrame({k: v.groupby("design")["annual_saving"].sum() for k, v in parts.items()})


def _draw_bars(ax: Axes, table: pd.DataFrame, colours: tuple[str, str], places: int) -> None:
    table, height = table.loc[list(DESIGNS)], 0.7 / table.shape[1]
    for at, (name, values) in enumerate(table.items()):
        rows = np.arange(len(table)) + (at - (table.shape[1] - 1) / 2) * height
        bars = ax.barh(rows, values, height, color=colours[at], label=short(name))
        ax.bar_label(bars, [f"{value:z,.{places}f}" for value in values], padding=3, size=9)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.margins(x=0.15)
    ax.set_yticks(range(len(table)), [plain(name) for name in table.index])
    ax.invert_yaxis()
