"""The ICES catch-options table: what each choice of catch in the advice year leads to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.future import build_outlook
from muppy.advice.uncertainty import with_cvs
from muppy.columns import Columns
from muppy.estimate import Estimate
from muppy.model import population, projection
from muppy.model.trajectory import Trajectory, trajectory


class Option(NamedTuple):
    """One row: its label, and what it fixes."""

    basis: str
    kind: str  # "rule", "catch", "fbar", "last_fbar" or "ssb"
    value: float = 0.0


def _options(fit: Estimate, catches: Sequence[float], fbars: Sequence[float]) -> list[Option]:
    points = fit.settings.reference_points
    agreed = {"Fmsy": points.f_msy, "Fpa": points.f_pa, "Flim": points.f_lim}
    limits = {"Blim": points.b_lim, "Bpa": points.b_pa}
    return [
        Option("Rule", "rule"),
        Option("Zero catch", "catch"),
        Option(f"F = F{fit.settings.years.last}", "last_fbar"),
        *(Option(f"F = {name}", "fbar", value) for name, value in agreed.items() if value),
        *(Option(f"F = {value:g}", "fbar", value) for value in fbars),
        *(Option(f"Catch = {value:g}", "catch", value) for value in catches),
        *(Option(f"SSB = {name}", "ssb", value) for name, value in limits.items() if value),
    ]


class _AdviceYear:
    """The advice year of a batch of trajectories, fished at any effort."""

    def __init__(self, course: Trajectory, position: int) -> None:
        self.course, self.regime = course, course.regime
        self.state, self.year = course.states[position], course.years[position]
        self.row = course.ssb.shape[-1] - len(course.years) + position
        self.last_fitted = self.row - position - 1

    def next_ssb(self, effort: np.ndarray) -> np.ndarray:
        """SSB a year later, if the same F goes on until spawning."""
        f = effort[..., None] * self.regime.selection
        numbers = projection.next_stock(self.regime, self.state, self.year, f).numbers
        return np.asarray(population.spawning_biomass(numbers, f, self.year.next_biology))

    def effort_for_ssb(self, ssb: float) -> np.ndarray:
        """Newton's method on log SSB, which falls almost in a straight line with effort."""
        effort = np.zeros(self.course.ssb.shape[:-1])
        for _ in range(12):
            here, near = (np.log(self.next_ssb(effort + step) + 1e-300) for step in (0, 1e-6))
            step = (here - np.log(ssb)) * 1e-6 / np.maximum(here - near, 1e-300)
            effort = np.clip(effort + step, 0, self.regime.management.max_effort)
            if abs(step).max() < 1e-12:
                break
        return effort

    def outcome(self, option: Option) -> dict[str, np.ndarray]:
        """Catch, F, and SSB in this year and the next, under one option."""
        course, regime, numbers = self.course, self.regime, self.state.numbers
        if option.kind == "rule":
            now, later = (..., self.row), (..., self.row + 1)
            return {
                "catch": course.catch[now],
                "fbar": course.fbar[now],
                "ssb": course.ssb[later],
                "own_ssb": course.ssb[now],
            }
        if option.kind == "catch":
            effort = projection.effort_for(regime, option.value, numbers, self.year.biology)
        elif option.kind == "ssb":
            effort = self.effort_for_ssb(option.value)
        else:
            last = course.fbar[..., self.last_fitted]
            last = last * (last > projection.CLOSED_FBAR)
            fbar = last if option.kind == "last_fbar" else option.value
            effort = projection.effort_for_fbar(regime, fbar, numbers)
        f = effort[..., None] * regime.selection
        return {
            "catch": population.landings(numbers, f, self.year.biology),
            "fbar": population.mean_f(f, numbers, regime.management.fbar),
            "ssb": self.next_ssb(effort),
            "own_ssb": population.spawning_biomass(numbers, f, self.year.biology),
        }


def _note(option: Option, catch: float, ssb: float) -> str:
    if option.kind == "catch" and catch < option.value * (1 - 1e-6):
        return "cut: the stock cannot yield this catch"
    if option.kind == "ssb" and abs(ssb / option.value - 1) > 1e-4:
        return (
            "not reached, even at zero catch"
            if ssb < option.value
            else "not reached, even at the highest F"
        )
    return ""


def catch_options(
    fit: Estimate, catches: Sequence[float] = (), fbars: Sequence[float] = ()
) -> Columns:
    """One row for each basis, with CVs. Years before the advice year are the forecast's."""
    settings, options = fit.settings, _options(fit, catches, fbars)
    decided = settings.years.last_known - settings.years.last
    position = decided + (settings.forecast.fishing_year != "autumn")
    outlook = build_outlook(settings, fit.stock, position + 3)

    def outcomes(vector: np.ndarray) -> dict[str, np.ndarray]:
        year = _AdviceYear(trajectory(fit.history(vector), outlook), position)
        rows = [year.outcome(option) for option in options]
        return {name: np.stack([row[name] for row in rows], axis=-1) for name in rows[0]}

    results, course = with_cvs(outcomes, fit), trajectory(fit.history(fit.vector), outlook)
    catch, ssb, row = results["catch"].value, results["ssb"].value, fit.n_fitted + position
    own_ssb = results.pop("own_ssb").value  # with F before spawning, it differs between the rows
    advised = course.tac[fit.n_fitted + decided]
    tac = np.append(catch[0] if np.isnan(advised) else advised, catch[1:])
    last_tac = settings.last_tac
    if last_tac is None:
        last_tac = course.catch[row - 1] * (course.fbar[row - 1] > projection.CLOSED_FBAR)
    notes = [_note(*cells) for cells in zip(options, catch, ssb, strict=True)]
    notes[0] = "cut: the stock cannot yield this catch" if course.is_cut[row] else ""
    return {
        "basis": [option.basis for option in options],
        "year": np.full(len(options), settings.years.first + row),
        "tac": tac,
        **{name: own.value for name, own in results.items()},
        "ssb_change_percent": 100 * (ssb / own_ssb - 1),
        "tac_change_percent": 100 * (tac / (last_tac or np.nan) - 1),  # none from a closure
        **{f"{name}_cv": own.cv for name, own in results.items()},
        "note": notes,
    }
