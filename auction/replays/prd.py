"""Measures that published figures are compared with."""

from auction.replays.run import Measure

MEASURES: dict[str, Measure] = {}
