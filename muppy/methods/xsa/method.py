"""XSA, as the rest of muppy knows it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from muppy.errors import SettingError
from muppy.method import Method, Plan
from muppy.methods.xsa.bootstrap import drawn_indices
from muppy.methods.xsa.passes import Pass, iterated, passes
from muppy.methods.xsa.refusals import checked_tuning
from muppy.methods.xsa.result import XsaEstimate, vector_from
from muppy.methods.xsa.settings import FIXED_POINT, MOST_PASSES, Xsa
from muppy.methods.xsa.tuning import Tuning
from muppy.notices import Code, Notice, cell
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_SETTLED = 1e-6  # a step in log survivors
_NEGLIGIBLE = 1e-3  # a relative difference in N
_HUGE = 5.0  # a slope or a power


def _doubtful_powers(tuning: Tuning, last: Pass) -> Iterator[Notice]:
    for series, slope in zip(tuning.series, last.calibration.slope, strict=True):
        if not 1 / _HUGE < slope < _HUGE:
            age = series.age + series.shift
            yield Notice(
                Code.IMPLAUSIBLE_POWER,
                f"survey {series.fleet} has the slope {slope:.3g} at age {age}, a power of "
                f"{1 / slope:.3g}, so its index {'falls as' if slope < 0 else 'hardly says how'} "
                "numbers rise. Lower xsa.power_to_age, or leave that age of the survey out.",
                cell(f"surveys.{series.fleet}.power", age),
            )


def _estimate(
    settings: Settings, stock: Stock, tuning: Tuning, last: Pass, converged: bool, distance: float
) -> XsaEstimate:
    warnings = list(_doubtful_powers(tuning, last))
    if not converged:
        text = (
            f"XSA does not converge: pass {last.number} still changes survivors by "
            f"{last.step:.1e} on the log scale. Try stronger F shrinkage, or fewer ages with a q "
            "or a power of their own."
        )
        warnings.append(Notice(Code.NOT_CONVERGED, text))
    elif distance > _NEGLIGIBLE:
        text = (
            f"XSA stopped after {last.number} passes, with N up to {distance:.1%} from where it "
            "converges. Remove xsa.max_passes and xsa.tolerance to run it to the end."
        )
        warnings.append(Notice(Code.STOPPED_EARLY, text, "xsa.max_passes"))
    return XsaEstimate(
        settings=settings,
        stock=stock,
        vector=vector_from(settings, stock, tuning, last.start, last.survivors),
        converged=converged,
        warnings=[*stock.warnings, *tuning.warnings, *warnings],
        tuning=tuning,
        last=last,
        distance=distance,
    )


class ExtendedSurvivors(Method[XsaEstimate]):
    """A VPA whose survivors are the weighted mean of what the surveys and shrinkage say."""

    title = "XSA"
    to_save_memory = "Lower xsa.bootstrap.replicates"

    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """All that is undefined shows before the first pass."""
        tuning, control = checked_tuning(settings, stock), settings.block(Xsa)
        shrinkage, taper = control.f_shrinkage, control.taper
        model = (
            f"XSA on ages {tuning.ages[0]} to {tuning.ages[-1]}; "
            + (
                f"F shrinkage with σ {shrinkage.sigma:g}; "
                if shrinkage.used
                else "no F shrinkage; "
            )
            + (f"a taper of {taper.span} years" if taper.used else "no taper")
        )
        counts = {
            "survivors": sum(tuning.catch.shape) - 1,
            "q": sum(series.age == series.q_age for series in tuning.series),
            "power": sum(series.has_power for series in tuning.series),
        }
        return Plan(
            model, {name: count for name, count in counts.items() if count}, tuning.warnings
        )

    def numbers_held(self, settings: Settings, stock: Stock) -> float:
        """Each replicate's N and F, in four forms on the way to their logs."""
        return 8 * settings.block(Xsa).bootstrap.replicates * stock.catch.size

    def fit(self, settings: Settings, stock: Stock, near: XsaEstimate | None = None) -> XsaEstimate:
        """Always from the same start, also `near` another: a fit takes milliseconds."""
        tuning, control = checked_tuning(settings, stock), settings.block(Xsa)
        last = end = iterated(tuning, control.max_passes, control.stopping_tolerance)
        if (
            control.stopping_tolerance > FIXED_POINT
            or last.number == control.max_passes < MOST_PASSES
        ):
            end = iterated(tuning, MOST_PASSES, FIXED_POINT)
        if not (np.isfinite(last.survivors) & (last.survivors > 0)).all():
            raise SettingError(
                "xsa",
                f"the survivors run out of all bounds by pass {last.number}. Try stronger F "
                "shrinkage, or fewer ages with a q or a power of their own.",
            )
        converged = bool(end.step < _SETTLED)
        distance = float(abs(last.numbers / end.numbers - 1).max()) if converged else 0.0
        return _estimate(settings, stock, tuning, last, converged, distance).checked()

    def stored(self, estimate: XsaEstimate) -> dict[str, Any]:
        """The last pass follows from its start, and the bootstrap from its seed."""
        last = estimate.last
        estimates = {"passes": last.number, "start": last.start, "survivors": last.survivors}
        return {"estimates": estimates | {"distance": estimate.distance}}

    def restored(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> XsaEstimate:
        """By making the last pass again."""
        tuning, estimates = checked_tuning(settings, stock), record["estimates"]
        start = np.array(estimates["start"], float).reshape(sum(tuning.catch.shape) - 1)
        (last,) = passes(tuning, start, int(estimates["passes"]), int(estimates["passes"]))
        if not np.allclose(
            last.survivors, np.array(estimates["survivors"], float), rtol=1e-8, atol=0
        ):
            raise ValueError("the data and estimates do not give the stored survivors")
        converged = record["converged"] is True
        return _estimate(settings, stock, tuning, last, converged, float(estimates["distance"]))

    def synthetic(self, estimate: XsaEstimate, rng: np.random.Generator) -> Stock:
        """Indices as in the bootstrap. The catch is exact, and stays."""
        tuning, stock = estimate.tuning, estimate.stock
        drawn = np.exp(drawn_indices(tuning, estimate.last, rng, 1)[0])
        surveys = {
            name: data._replace(values=data.values.copy()) for name, data in stock.surveys.items()
        }
        for number, series in enumerate(tuning.series):
            data, shift = surveys[series.fleet], series.shift
            index = drawn[tuning.observations.series == number]
            data.values[series.rows + shift, series.age + shift - data.ages[0]] = index
        return replace(stock, surveys=surveys)


METHOD = ExtendedSurvivors()
