"""What the plots of studies share: panels side by side, and dollars at a readable scale."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from auction.report.style import GREY, INK, footnote, plain

_PANEL_INCHES = 6.2


def panels(ax: Axes | None, count: int, height: float = 5.6) -> list[Axes]:
    """The caller's axes alone, or `count` new ones in a row."""
    if ax is not None:
        return [ax]
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(max(_PANEL_INCHES * count, 9), height), layout="constrained")
    return [figure.add_subplot(1, count, at + 1) for at in range(count)]


def caption(axes: Sequence[Axes], own: bool, title: str, note: str) -> Axes:
    """A title and a footnote across a figure of our `own`; a caller's axes get only the note."""
    figure = axes[0].get_figure(root=True)
    assert figure is not None
    inches = figure.get_figwidth()
    if own:
        text = plain(textwrap.fill(title, int(inches * 9)))
        figure.suptitle(text, x=0.01, ha="left", color=INK, fontsize=13)
    if note and own:
        text = plain(textwrap.fill(note, int(inches * 16)))
        figure.supxlabel(text, x=0.01, ha="left", color=GREY, fontsize=8)
    elif note:
        footnote(axes[0], note, axes[0].xaxis.label)
    return axes[0]


def money_scale(dollars: ArrayLike) -> tuple[float, str]:
    """What to divide by, and the unit that results."""
    largest = np.nanmax(np.abs(np.asarray(dollars, dtype=float)), initial=0.0)
    for size, unit in ((1e9, "$ billion"), (1e6, "$ million"), (1e3, "$ thousand")):
        if largest >= size:
            return size, unit
    return 1.0, "$"


def short(name: object, width: int = 24) -> str:
    """A name that fits beside an axis."""
    text = str(name)
    return plain(text if len(text) <= width else f"{text[: width - 1]}…")
