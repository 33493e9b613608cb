"""The objective can have several valleys in a hockey stick's break. These find the lower ones."""

import numpy as np

from muppy.methods.catch_at_age.equations.history import history
from muppy.methods.catch_at_age.equations.likelihood import recruitment_fit
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.problem import Problem
from muppy.model.recruitment import expected_recruits, parent_stock
from muppy.numerics.quasi_newton import Gradient, descend

BREAKPOINT = "recruitment.breakpoint"
_R_MAX = "recruitment.r_max"
_WORTH_A_LOOK = 2.0  # a rise in the objective that the other parameters might win back
_LEVEL = 1e-4
_WORTH_A_SEARCH = 0.03  # a rise, once they have, that a move of the break itself might


def has_free_break(problem: Problem) -> bool:
    """Whether there can be such valleys."""
    layout = problem.layout
    is_free = BREAKPOINT in layout.names and layout.in_use[layout.names.index(BREAKPOINT)]
    return problem.settings.recruitment.model == "hockey_stick" and bool(is_free)


def _scanned(problem: Problem, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vector with the break moved along its range, and the rise at each with the stock held."""
    layout, model = problem.layout, problem.model
    if not has_free_break(problem):
        return np.empty((0, len(vector))), np.empty(0)
    trials, position = np.tile(vector, (13, 1)), layout.names.index(BREAKPOINT)
    trials[1:, position] = np.linspace(layout.lower[position], layout.upper[position], 12)
    past = history(unpack(vector, model.slots, model.fixed), model.dynamics)
    stock = parent_stock(model.dynamics.recruitment, past.ssb, past.numbers, past.f, past.biology)

    def scan() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        parameters = unpack(trials, model.slots, model.fixed)
        expected = expected_recruits(
            parameters.of_stock, model.dynamics.recruitment, stock, model.dynamics.shifted
        )
        return recruitment_fit(parameters, past._replace(expected_classes=expected), model)

    if _R_MAX in layout.names and layout.in_use[level := layout.names.index(_R_MAX)]:
        trials[1:, level] += np.average(scan()[1][1:], axis=1, weights=model.counted_classes)
    values = scan()[0]
    return trials[1:], values[1:] - values[0]


def other_breakpoints(problem: Problem, vector: np.ndarray) -> list[np.ndarray]:
    """The vector with the break moved to where another valley may lie.

    Those places are the two ends of its range, where the stick is flat or a straight line, and
    the best point of the scan.
    """
    trials, rise = _scanned(problem, vector)
    if not len(rise):
        return []
    chosen = {0, len(rise) - 1} | ({int(np.argmin(rise))} if rise.min() < 0 else set())
    return [trials[n] for n in sorted(chosen) if abs(rise[n]) > 1e-6 and rise[n] < _WORTH_A_LOOK]


def lowest_valley(
    problem: Problem, function: Gradient, vector: np.ndarray, inverse: np.ndarray
) -> np.ndarray:
    """This optimum or a lower one, found with gradients and the H⁻¹ that was near it.

    Each other dip of the scan is tried. With the break held there, the other parameters would win
    back about ½ g′H⁻¹g.
    """
    (trials, rise), layout = _scanned(problem, vector), problem.layout
    if not len(rise):
        return vector
    place = layout.names.index(BREAKPOINT)
    current = int(np.searchsorted(trials[:, place], vector[place]))
    # The slight tilt makes one dip of a level stretch, such as that below every SSB.
    line = np.insert(rise, current, 0.0) + _LEVEL * np.arange(len(rise) + 1)
    is_dip = (line < np.append(np.inf, line[:-1])) & (line < np.append(line[1:], np.inf))
    is_dip = np.delete(is_dip, current) & (abs(rise) > _LEVEL) & (rise < _WORTH_A_LOOK)
    if not is_dip.any():
        return vector
    best, is_inside = function(vector)[0], (layout.lower < vector) & (vector < layout.upper)
    for trial in trials[is_dip]:
        value, gradient = function(trial)
        pull = inverse @ (gradient * is_inside)
        won = (pull @ (gradient * is_inside) - pull[place] ** 2 / inverse[place, place]) / 2
        if value - won < best + _WORTH_A_SEARCH:
            found, converged = descend(function, trial, layout, inverse)
            if converged and (value := function(found)[0]) < best - 1e-5:
                vector, best = found, value
    return vector
