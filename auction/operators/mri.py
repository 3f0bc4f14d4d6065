"""A demand curve from the operator's parameters."""

from auction.market.curve import Curve
from auction.market.section import Section


class Mri(Section):
    @property
    def target_mw(self) -> float:
        raise NotImplementedError

    def curve(self) -> Curve:
        raise NotImplementedError
