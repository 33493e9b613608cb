"""Likelihood profiles: the objective and its components with one quantity held."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from muppy.advice.summary import terminal_values
from muppy.errors import InputError, nearest
from muppy.estimate import Estimate
from muppy.method import BIOMASS, Axis, M
from muppy.progress import in_threads
from muppy.registry import method_named
from muppy.review.diagnostics import TITLES, Diagnostic
from muppy.tables import from_rows, where

_RISE_95 = 1.92  # half the 95% point of χ² with one degree of freedom


def check_name(known: Sequence[str], name: str) -> None:
    """Refuse a quantity that a method with profiles does not have, before anything is fitted."""
    if known and name not in known:
        hint = nearest(name, known)
        if not hint.startswith("Did"):
            hint = f"Give {M}, {BIOMASS} or a name from parameters.csv."
        raise InputError(f"--profile {name}: there is no such parameter. {hint}")


def _rows(fit: Estimate, name: str, axis: Axis, values: Sequence[float]) -> list[dict[str, Any]]:
    base = fit.components()

    def row(value: float) -> dict[str, Any]:
        with np.errstate(all="ignore"):
            refit = axis.refit(float(value))
            parts, stock = refit.components(), terminal_values(refit)[BIOMASS]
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


def profiles(fit: Estimate, wanted: dict[str, Sequence[float]]) -> Diagnostic:
    """The change in the objective, in all and by component, along each quantity's values."""
    rows, findings, passed = [], [], True
    for name, given in wanted.items():
        axis = method_named(fit.settings.method).profile_axis(fit, name)
        profile = _rows(fit, name, axis, list(given) or list(axis.values))
        rows += profile
        table = from_rows(profile)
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
        TITLES["profile"], {"profiles": from_rows(rows)}, passed, "; ".join(findings) + "."
    )
