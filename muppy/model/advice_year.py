"""The year that advice is for, fished at any effort; and ICES' MSY rule, which picks one."""

from collections.abc import Callable
from typing import NamedTuple

from muppy.model import arrays as xp
from muppy.model import population, projection
from muppy.model.arrays import Array, Number
from muppy.model.projection import MsyPoints, Regime, State, YearAhead
from muppy.numerics.roots import newton_root

_LEAST = 1e-300


class AdviceYear(NamedTuple):
    """A stock on 1 January, and what is given for its year. Efforts are (...,)."""

    regime: Regime
    state: State
    year: YearAhead

    def f(self, effort: Array) -> Array:
        """F at age."""
        return effort[..., None] * self.regime.selection

    def catch(self, effort: Array) -> Array:
        """The catch in weight."""
        return population.landings(self.state.numbers, self.f(effort), self.year.biology)

    def fbar(self, effort: Array) -> Array:
        """The mean F."""
        return population.mean_f(self.f(effort), self.state.numbers, self.regime.management.fbar)

    def ssb(self, effort: Array) -> Array:
        """This year's SSB, which falls with any F before spawning."""
        return population.spawning_biomass(self.state.numbers, self.f(effort), self.year.biology)

    def next_ssb(self, effort: Array) -> Array:
        """SSB a year later, if the same F goes on until spawning."""
        f = self.f(effort)
        numbers = projection.next_stock(self.regime, self.state, self.year, f).numbers
        return population.spawning_biomass(numbers, f, self.year.next_biology)

    def effort_for_fbar(self, fbar: Number) -> Array:
        """The effort that gives an Fbar."""
        return projection.effort_for_fbar(self.regime, fbar, self.state.numbers)

    def effort_leaving(self, ssb_at: Callable[[Array], Array], ssb: Number, most: Number) -> Array:
        """The effort that leaves an SSB, whose log falls almost in a straight line with effort."""
        return newton_root(lambda effort: xp.log(ssb_at(effort) / ssb + _LEAST), most)


class MsyAdvice(NamedTuple):
    """The MSY rule's answer."""

    effort: Array
    ssb: Array  # that the rule read


def msy_advice(
    advice: AdviceYear, points: MsyPoints, f_msy: Number, earlier_ssb: Array
) -> MsyAdvice:
    """F = F_MSY·min(1, S / MSY B_trigger), and lower if S is below B_lim and would stay there.

    S is the advice year's SSB at that same F, unless the rule reads the year before's.
    """
    full = advice.effort_for_fbar(f_msy)

    def read(effort: Array) -> Array:
        return earlier_ssb if points.reads_earlier_ssb else advice.ssb(effort)

    effort = full * xp.minimum(read(0 * full) / points.trigger, 1.0)
    if advice.year.biology.f_before_spawning is not None and not points.reads_earlier_ssb:
        effort = newton_root(lambda own: full * read(own) / points.trigger - own, full)
    ssb = read(effort)
    if points.b_lim is None:
        return MsyAdvice(effort, ssb)
    protected = advice.ssb if points.protects_own_year else advice.next_ssb
    lowered = advice.effort_leaving(protected, points.b_lim, effort)
    return MsyAdvice(xp.where(ssb < points.b_lim, lowered, effort), ssb)
