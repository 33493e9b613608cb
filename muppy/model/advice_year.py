"""The year that advice is for, fished at any effort."""

from collections.abc import Callable
from typing import NamedTuple

from muppy.model import population, projection
from muppy.model.projection import Constants, State, YearAhead
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number
from muppy.numerics.roots import newton_root

_LEAST = 1e-300


class AdviceYear(NamedTuple):
    """A stock on 1 January, and what is given for its year. Efforts are (...,)."""

    constants: Constants
    state: State
    year: YearAhead

    def f(self, effort: Array) -> Array:
        """F at age."""
        return effort[..., None] * self.constants.selection

    def catch(self, effort: Array) -> Array:
        """The catch in weight."""
        return population.landings(self.state.numbers, self.f(effort), self.year.biology)

    def fbar(self, effort: Array) -> Array:
        """The mean F."""
        return population.mean_f(self.f(effort), self.state.numbers, self.constants.management.fbar)

    def ssb(self, effort: Array) -> Array:
        """This year's SSB, which falls with any F before spawning."""
        return population.spawning_biomass(self.state.numbers, self.f(effort), self.year.biology)

    def next_ssb(self, effort: Array) -> Array:
        """SSB a year later, if the same F goes on until spawning."""
        f = self.f(effort)
        numbers = projection.next_stock(self.constants, self.state, self.year, f).numbers
        return population.spawning_biomass(numbers, f, self.year.next_biology)

    def effort_for_fbar(self, fbar: Number) -> Array:
        """The effort that gives an Fbar."""
        return projection.effort_for_fbar(self.constants, fbar, self.state.numbers)

    def effort_leaving(self, ssb_at: Callable[[Array], Array], ssb: Number, most: Number) -> Array:
        """The effort that leaves an SSB, whose log falls almost in a straight line with effort."""
        return newton_root(lambda effort: xp.log(ssb_at(effort) / ssb + _LEAST), most)
