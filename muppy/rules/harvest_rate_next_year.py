"""The harvest-rate rule on the biomass that is forecast for the next 1 January."""

from typing import NamedTuple

from muppy.model import decisions, population
from muppy.model.fishing_year import calendar_catch
from muppy.model.projection import Constants, Decision, Errors, State, YearAhead
from muppy.numerics import arrays as xp
from muppy.rules.harvest_rate import HarvestRate, RateControl

_ROUNDS = 3  # as in Muppet


class NextYearControl(NamedTuple):
    """It has the constants of the rule on this year's biomass."""

    rate: RateControl

    def decide(
        self, constants: Constants, state: State, year: YearAhead, errors: Errors
    ) -> Decision:
        management, fishing_year = constants.management, self.rate.fishing_year
        seen, tac = decisions.as_seen(state, errors), state.last_tac
        # Unless the TAC is for the next calendar year, part of it is caught before the stock that
        # it depends on is counted, so the answer is iterated.
        for _ in range(1 if fishing_year == "calendar" else _ROUNDS):
            catch = calendar_catch(fishing_year, tac, state.last_tac, state.tac_left)
            catch = xp.where(year.has_catch > 0, year.catch, catch)
            numbers, trigger = decisions.look_ahead(constants, seen, year, catch)
            biomass = population.reference_biomass(numbers, year.next_biology, management.reference)
            if (k := errors.next_assumed_growth) is not None:
                biomass = biomass * k
                trigger = trigger if management.trigger is None else trigger * k
            decision = self.rate.set_tac(state, year, biomass * errors.assumed_weights, trigger)
            tac = decision.last_tac
        ends = year.is_last > year.is_observed  # Muppet sets no TAC in the forecast's last year
        return decision._replace(
            catch=xp.where(ends, state.last_tac, decision.catch),
            sets_tac=xp.where(ends, False, decision.sets_tac),
        )


class HarvestRateNextYear(HarvestRate):
    """Its keys and its sum are those of `harvest_rate`."""

    looks_ahead = True

    def control(self) -> NextYearControl:
        return NextYearControl(self.constants)


RULE = HarvestRateNextYear
