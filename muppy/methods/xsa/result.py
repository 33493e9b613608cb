"""A finished XSA."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from muppy.errors import UnavailableError
from muppy.estimate import ExtraTable, Replicates, residual_table
from muppy.methods.tables import TableEstimate, vector_of
from muppy.methods.xsa.bootstrap import index_residuals, replicate_survivors
from muppy.methods.xsa.passes import Pass, back_calculated
from muppy.methods.xsa.survivors import survivor_table
from muppy.methods.xsa.tuning import Series, Tuning
from muppy.model.population import catch_numbers
from muppy.model.trajectory import Trajectory, biology_by_year
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns, from_rows, stacked, where


def vector_from(
    settings: Settings, stock: Stock, tuning: Tuning, start: np.ndarray, survivors: np.ndarray
) -> np.ndarray:
    """N and F of a pass from `start`, with its `survivors` in year T and any plus group."""
    true_numbers, true_f = back_calculated(tuning, start)
    (*batch, n_years, n_ages), unit = true_f.shape, settings.units.to_thousands
    first, width = int(tuning.ages[0] - stock.ages[0]), len(stock.ages)
    numbers, f = (
        np.full((*batch, n_years + 1, width + 1), np.nan),
        np.zeros((*batch, n_years, width)),
    )
    numbers[..., :-1, first : first + n_ages] = true_numbers * unit
    numbers[..., -1, first + 1 : first + n_ages + 1] = survivors[..., : -n_ages - 1 : -1] * unit
    f[..., first : first + n_ages] = true_f
    numbers = numbers[..., :width]
    if settings.ages.plus_group:
        f[..., -1] = np.where(true_f[..., -1] > 0, true_f[..., -1], true_f[..., -2])
        caught = catch_numbers(1.0, f[..., -1], tuning.m[:, -1])
        numbers[..., :-1, -1] = stock.catch[:n_years, -1] / caught
        last_z = f[..., -1, -1] + stock.biology.natural_mortality[n_years - 1, -1]
        numbers[..., -1, -1] += numbers[..., -2, -1] * np.exp(-last_z)
    return vector_of(numbers, f)


@dataclass(frozen=True, kw_only=True)
class XsaEstimate(TableEstimate):
    """The last pass, and what follows from it."""

    tuning: Tuning
    last: Pass
    distance: float  # the largest relative difference in N from the converged result

    @cached_property
    def _replicates(self) -> np.ndarray:
        """Their survivors (k, cohorts). None are kept if most fail, as the rest would mislead."""
        wanted = self.tuning.control.bootstrap.replicates
        if wanted and self.converged:
            survivors = replicate_survivors(self.tuning, self.last)
            if len(survivors) > wanted / 2:
                return survivors
        return np.empty((0, len(self.last.survivors)))

    def uncertainty(self) -> Replicates | None:
        """From the residual bootstrap, which is run when first asked for."""
        if not len(drawn := self._replicates):
            return None
        start = drawn * self.last.start / self.last.survivors
        return Replicates(vector_from(self.settings, self.stock, self.tuning, start, drawn))

    def account(self) -> list[str]:
        """The passes, the bootstrap, and the values that were left out."""
        count, wanted = self.last.number, self.tuning.control.bootstrap.replicates
        ending = f"XSA converged in {count} passes."
        if not self.converged:
            ending = f"NOT CONVERGED: XSA's survivors do not settle, after {count} passes."
        elif self.distance:
            ending = (
                f"XSA stopped after {count} passes, with N up to {100 * self.distance:.2g}% from "
                "where it converges."
            )
        intervals = "It has no intervals, as " + (
            "most bootstrap replicates do not converge." if wanted else "the bootstrap is off."
        )
        if kept := len(self._replicates):
            failed = f" ({wanted - kept} more did not converge)" if kept < wanted else ""
            intervals = (
                f"Intervals are from {kept} bootstrap replicates of the surveys{failed}. They take "
                "the catch, M and the shrinkage as exact."
            )
        return [ending, *([intervals] if self.converged else []), *self.tuning.left_out]

    def residuals(self) -> Columns:
        """FLXSA's: slope·(predicted ln N − ln N), which at slope 1 is ln(observed/predicted)."""
        seen, fit, series = self.tuning.observations, self.last.calibration, self.tuning.series
        slope, shift = (
            fit.slope[seen.series],
            np.array([line.shift for line in series])[seen.series],
        )
        residual, sigma = slope * fit.miss, np.maximum(abs(slope) * fit.sigma, 1e-100)
        observed = np.concatenate([line.values for line in series])
        table = residual_table(
            source=np.array([f"survey {line.fleet}" for line in series])[seen.series],
            year=self.tuning.years[seen.row] + shift,
            age=self.tuning.ages[seen.column] + shift,
            observed=observed,
            predicted=observed * np.exp(-index_residuals(self.tuning, self.last)),
            residual=residual,
            sigma=sigma,
        )
        return where(table, np.lexsort((table["age"], table["year"], table["source"])))

    def _lines(self) -> list[tuple[Series, float, float]]:
        """Each series with the intercept and slope that give ln N in thousands."""
        fit = self.last.calibration
        intercepts = fit.intercept + np.log(self.settings.units.to_thousands)
        return list(zip(self.tuning.series, intercepts, fit.slope, strict=True))

    def _calibration_table(self) -> Columns:
        seen, rows, unit = self.tuning.observations, [], self.settings.units.to_thousands
        for number, (series, intercept, slope) in enumerate(self._lines()):
            in_series = seen.series == number
            n = np.log(self.last.numbers[seen.row[in_series], seen.column[in_series]] * unit)
            mean = np.average(n, weights=seen.taper[in_series])
            rows.append(
                {
                    "survey": series.fleet,
                    "age": series.age + series.shift,
                    "q": np.exp((mean - intercept) / slope - mean),
                    "power": 1 / slope,
                    "intercept": intercept,
                    "slope": slope,
                    "sigma": self.last.calibration.sigma[in_series].min(),
                    "years": int((seen.taper[in_series] > 0).sum()),
                }
            )
        return from_rows(rows)

    def catchabilities(self) -> dict[str, Columns]:
        """At the survey's own ages."""
        table = self._calibration_table()
        return {
            fleet: {name: table[name][table["survey"] == fleet] for name in ("age", "q", "power")}
            for fleet in dict.fromkeys(table["survey"].tolist())
        }

    def parameters(self) -> Columns:
        """Survivors by the year and age after their last cell, and each series' q and power."""
        tuning, table, unit = (
            self.tuning,
            self._calibration_table(),
            self.settings.units.to_thousands,
        )
        rows, columns = tuning.last_cells
        ends = zip(tuning.years[rows] + 1, tuning.ages[columns] + 1, strict=True)
        labels = np.array([f"[{line.fleet},{line.age + line.shift}]" for line in tuning.series])

        def part(names: object, values: np.ndarray, errors: object = np.nan) -> Columns:
            given = {"name": names, "estimate": values, "std_error": errors, "lower": np.nan}
            given |= {"upper": np.nan, "at_bound": False, "status": "estimated"}
            return {
                name: np.broadcast_to(np.array(column), len(values))
                for name, column in given.items()
            }

        errors = self._replicates.std(axis=0, ddof=1) * unit if len(self._replicates) else np.nan
        has_power = np.array([line.has_power for line in tuning.series])
        return stacked(
            [
                part([f"survivors[{y},{a}]" for y, a in ends], self.last.survivors * unit, errors),
                part(np.char.add("q", labels), table["q"]),
                part(np.char.add("power", labels[has_power]), table["power"][has_power]),
            ]
        )

    def extra_tables(self) -> dict[str, ExtraTable]:
        """Each fleet's survivors and weights, and the calibration behind them."""
        return {
            "survivors": ExtraTable(
                f"Survivors at the end of {self.settings.years.last}",
                survivor_table(self.tuning, self.last, self.settings.units.to_thousands),
                (
                    "In thousands, with standard errors of the log. An external error well above "
                    "the internal one shows that the estimates disagree.",
                ),
            ),
            "catchability": ExtraTable(
                "Catchability",
                self._calibration_table(),
                ("ln N = intercept + slope × ln index. With a power, q is that at mean numbers.",),
            ),
        }

    def expected_index(self, survey: str, course: Trajectory) -> np.ndarray:
        """NaN at the ages that XSA leaves out."""
        if self.settings.surveys[survey].kind != "at_age":
            raise UnavailableError(f"XSA predicts no index without ages, such as {survey}.")
        ages, m = self.stock.surveys[survey].ages, biology_by_year(course).natural_mortality
        index = np.full((len(course.ssb), len(ages)), np.nan)
        for series, intercept, slope in self._lines():
            if series.fleet == survey:
                column, shift = series.age - self.stock.ages[0], series.shift
                u = (np.log(course.numbers[:, column]) - intercept) / slope
                predicted = np.exp(u + series.season.log_share(course.f[:, column], m[:, column]))
                index[shift:, series.age + shift - ages[0]] = predicted[: len(predicted) - shift]
        return index
