"""A scenario with some of its inputs changed."""

from auction.market.scenario import Scenario
from auction.market.section import Section


class Changes(Section):
    """The `[changes]` table of a scenario that extends another."""


def apply_changes(scenario: Scenario, changes: Changes) -> Scenario:
    return scenario
