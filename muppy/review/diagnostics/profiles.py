"""Likelihood profiles: the objective and its components with one quantity held."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from muppy.advice.summary import summary_table, terminal_values
from muppy.columns import from_rows, where
from muppy.errors import InputError, nearest
from muppy.methods.catch_at_age.fit import fit_problem, fit_stock
from muppy.methods.catch_at_age.problem import Problem
from muppy.methods.catch_at_age.result import Fit
from muppy.progress import in_threads
from muppy.review.diagnostics import Diagnostic
from muppy.settings.assessment import Settings
from muppy.settings.base import Parameter, by_age

M, BIOMASS = "M", "ref_biomass"
_STEPS = np.linspace(-1, 1, 9)
_RISE_95 = 1.92  # half the 95% point of χ² with one degree of freedom


class _Axis(NamedTuple):
    """A quantity's value in the fit, the values to try, and how to refit at one."""

    current: float
    values: np.ndarray
    refit: Callable[[float], Fit]


def _biomass_axis(fit: Fit) -> _Axis:
    summary, row = summary_table(fit), fit.problem.n_fitted
    current, reach = (
        summary[BIOMASS][row],
        np.clip(np.nan_to_num(3 * summary[f"{BIOMASS}_cv"][row]), 0.05, 1.0),
    )

    def refit(value: float) -> Fit:
        pinned = fit.problem._replace(model=fit.problem.model._replace(pinned_biomass=value))
        return fit_problem(pinned, fit.vector)

    return _Axis(current, current * np.exp(reach * _STEPS), refit)


def _mortality_axis(fit: Fit) -> _Axis:
    """All of M is scaled, and named by its mean over the fitted years and the ages of Fbar."""
    problem, given = fit.problem, fit.settings.natural_mortality
    course, ages = problem.trajectory(fit.vector), problem.model.management.fbar.ages > 0
    current = float(course.past.biology.natural_mortality[: problem.n_fitted, ages].mean())
    multiplier = Parameter(value=float(course.regime.parameters.m_multiplier))
    at_age = by_age(given.at_age or 0.0, problem.stock.ages, "natural_mortality.at_age")

    def refit(value: float) -> Fit:
        factor, stock = value / current, problem.stock
        biology, future = (
            b._replace(natural_mortality=factor * b.natural_mortality)
            for b in (stock.biology, stock.future)
        )
        settings = fit.settings.changed(
            natural_mortality={"multiplier": multiplier, "at_age": list(factor * at_age)}
        )
        return fit_stock(
            settings, replace(stock, biology=biology, future=future, oldest_numbers=None)
        )

    return _Axis(current, current * (1 + 0.6 * _STEPS), refit)


def _estimated_axis(fit: Fit, name: str) -> _Axis:
    layout = fit.problem.layout
    position = layout.names.index(name)
    natural = np.exp if layout.logged[position] else np.asarray
    reach = 3 * np.sqrt(fit.covariance[position, position]) or 0.5
    grid = np.clip(
        fit.vector[position] + min(reach, 2.0 if layout.logged[position] else np.inf) * _STEPS,
        layout.lower[position],
        layout.upper[position],
    )
    held = fit.problem._replace(
        layout=layout._replace(in_use=layout.in_use & (np.arange(len(layout.names)) != position))
    )

    def refit(value: float) -> Fit:
        start = fit.vector.copy()
        start[position] = np.log(value) if layout.logged[position] else value
        return fit_problem(held, start)

    return _Axis(float(natural(fit.vector[position])), natural(np.unique(grid)), refit)


def _parameter_at(settings: Settings, key: str) -> Parameter | None:
    value: Any = settings
    for part in key.split("."):
        value = value.get(part) if isinstance(value, dict) else getattr(value, part, None)
    return value if isinstance(value, Parameter) and value.value is not None else None


def _fixed_axis(fit: Fit, key: str, current: float) -> _Axis:
    def refit(value: float) -> Fit:
        settings = fit.settings.model_copy(deep=True)
        if parameter := _parameter_at(settings, key):
            parameter.value = value
        return fit_stock(settings, fit.problem.stock)

    return _Axis(current, current + 0.5 * (abs(current) or 1) * _STEPS, refit)


def check_name(problem: Problem, name: str) -> None:
    """Refuse a quantity that cannot be profiled, before anything is fitted."""
    names = [M, BIOMASS, *np.array(problem.layout.names)[problem.layout.in_use].tolist()]
    if name not in names and not _parameter_at(problem.settings, name):
        hint = nearest(name, names)
        hint = (
            hint
            if hint.startswith("Did")
            else f"Give {M}, {BIOMASS} or a name from parameters.csv."
        )
        raise InputError(f"--profile {name}: there is no such parameter. {hint}")


def _axis(fit: Fit, name: str) -> _Axis:
    if name in (M, BIOMASS):
        return _mortality_axis(fit) if name == M else _biomass_axis(fit)
    if name in fit.problem.layout.names:
        return _estimated_axis(fit, name)
    parameter = _parameter_at(fit.settings, name)
    return _fixed_axis(fit, name, (parameter.value if parameter else None) or 0.0)


def _rows(fit: Fit, name: str, axis: _Axis, values: Sequence[float]) -> list[dict[str, Any]]:
    base = fit.problem.components(fit.vector)

    def row(value: float) -> dict[str, Any]:
        with np.errstate(all="ignore"):
            refit = axis.refit(float(value))
            parts, stock = refit.problem.components(refit.vector), terminal_values(refit)[BIOMASS]
        changes = {part: parts[part] - base[part] for part in base}
        at = stock if name == BIOMASS else value
        return {
            "profile": name,
            "value": at,
            "converged": refit.converged,
            "total": sum(changes.values()),
            **changes,
            BIOMASS: stock,
        }

    return list(in_threads(row, sorted(values), f"Profile of {name}"))


def profiles(fit: Fit, wanted: dict[str, Sequence[float]]) -> Diagnostic:
    """The change in the objective, in all and by component, along each quantity's values."""
    rows, findings, passed = [], [], True
    for name, given in wanted.items():
        axis = _axis(fit, name)
        own = _rows(fit, name, axis, list(given) or list(axis.values))
        rows += own
        table = from_rows(own)
        table = where(table, table["converged"])
        if not len(table["value"]):
            findings.append(f"no refit converged for {name}")
            passed = False
            continue
        best = int(np.argmin(table["total"]))
        gain = max(-table["total"][best], 0.0)
        finding = f"{name} fits best at the fit's {axis.current:.4g}"
        if gain > 0.02:
            edge = " (the end of the range)" if best in (0, len(table["value"]) - 1) else ""
            finding = (
                f"{name} fits best at {table['value'][best]:.4g}{edge}, where the objective "
                f"is {gain:.2f} lower than at the fit's {axis.current:.4g}"
            )
        findings.append(finding)
        passed &= bool(gain < _RISE_95)
    return Diagnostic(
        "Likelihood profiles", {"profiles": from_rows(rows)}, passed, "; ".join(findings) + "."
    )
