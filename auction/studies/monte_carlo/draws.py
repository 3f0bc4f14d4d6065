"""Seeded draws of load, offer prices, offer MW and scarcity hours.

Each draw has a random stream of its own, made from the seed and its number, and resources take
their numbers in order of name. So a draw does not depend on which others are made, on where it
is made, on the order of the offers' rows, or on the bids.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auction.market.scenario import Scenario
from auction.market.units import Floats, Ints
from auction.studies.monte_carlo.inputs import SimulateSettings
from auction.studies.what_if.load_rule import scale_load

# Load takes this many values per standard deviation, so that one set of curves serves many draws.
LOAD_LEVELS = 25
COMMON = ("load_factor", "price_factor", "mw_factor", "scarcity_hours")


@dataclass(frozen=True)
class Draws:
    """One row for each draw: the `COMMON` values, and a factor on each offer's price and MW."""

    common: Floats
    price: Floats
    mw: Floats

    def __len__(self) -> int:
        return len(self.common)

    @property
    def load(self) -> Floats:
        return self.common[:, 0]

    @property
    def hours(self) -> Floats:
        return self.common[:, 3]

    def take(self, rows: Ints) -> "Draws":
        return Draws(self.common[rows], self.price[rows], self.mw[rows])

    def scenario(self, base: Scenario, row: int) -> Scenario:
        """One row as a scenario of its own."""
        factors = {"price": self.price[row]}
        factors |= dict.fromkeys(("mw", "min_mw", "nominal_mw"), self.mw[row])
        drawn = {name: base.offers[name] * f for name, f in factors.items() if name in base.offers}
        return scale_load(base.replace(offers=base.offers.assign(**drawn)), float(self.load[row]))


@dataclass(frozen=True)
class Sampler:
    scenario: Scenario
    settings: SimulateSettings

    def draw(self, numbers: Ints) -> Draws:
        settings, resources = self.settings, int(self._resource.max(initial=-1)) + 1
        normal = np.empty((len(numbers), len(COMMON) + 2 * resources))
        for number, row in zip(numbers.tolist(), normal, strict=True):
            stream = np.random.SeedSequence(settings.seed, spawn_key=(number,))
            np.random.Generator(np.random.PCG64(stream)).standard_normal(out=row)
        load, price, mw, hours = normal[:, : len(COMMON)].T
        own_price, own_mw = np.split(normal[:, len(COMMON) :], 2, axis=1)
        mean_hours = settings.scarcity_hours
        load = _lognormal((load * LOAD_LEVELS).round() / LOAD_LEVELS, settings.load_sd).round(9)
        price, mw = _lognormal(price, settings.price_sd), _lognormal(mw, settings.mw_sd)
        hours = mean_hours * _lognormal(hours, mean_hours and settings.hours_sd / mean_hours)
        return Draws(
            np.column_stack([load, price, mw, hours]),
            self._by_offer(price, _lognormal(own_price, settings.resource_price_sd)),
            self._by_offer(mw, _lognormal(own_mw, settings.resource_mw_sd)),
        )

    def as_given(self) -> Draws:
        """The scenario itself as a single draw, with the mean scarcity hours."""
        ones = np.ones((1, len(self._resource)))
        return Draws(np.array([[1.0, 1.0, 1.0, self.settings.scarcity_hours]]), ones, ones)

    def _by_offer(self, common: Floats, by_resource: Floats) -> Floats:
        by_resource *= common[:, None]
        return by_resource.take(self._resource, axis=1)

    @cached_property
    def _resource(self) -> Ints:
        """Each offer's resource. A resource's blocks move together, and so keep their order."""
        offers = self.scenario.offers
        names = offers.get("resource", offers["id"]).fillna(offers["id"])
        return names.factorize(sort=True)[0]


def _lognormal(normal: Floats, sd: float) -> Floats:
    """Factors with a mean of 1 and that standard deviation."""
    variance = math.log1p(sd * sd)
    factors = normal * math.sqrt(variance)
    factors -= variance / 2
    return np.exp(factors, out=factors)


def described(settings: SimulateSettings) -> list[str]:
    """What the draws assume, in plain words."""

    def percent(share: float) -> str:
        return f"{share * 100:g}%"

    spread = (
        f"{settings.draws:,} draw{'s' * (settings.draws > 1)}, seed {settings.seed}."
        f" Assumed standard deviations: load {percent(settings.load_sd)};"
        f" offer prices {percent(settings.price_sd)} together"
        f" and {percent(settings.resource_price_sd)} by resource;"
        f" offer MW {percent(settings.mw_sd)} together"
        f" and {percent(settings.resource_mw_sd)} by resource"
    )
    if settings.scarcity_hours:
        spread += f"; scarcity {settings.hours_sd:g} hours"
    return [f"{spread}.", described_scarcity(settings)]


def described_scarcity(settings: SimulateSettings) -> str:
    if not settings.scarcity_hours:
        return "No scarcity hours are assumed."
    return (
        f"Scarcity is assumed to average {settings.scarcity_hours:g} hours a year, in which"
        f" {settings.delivered_share * 100:g}% of each promised reduction is delivered."
    )
