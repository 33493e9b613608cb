"""muppy's parameters under Muppet's names and on Muppet's scales, and the way back."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.methods.catch_at_age.dynamics import free_f_ages
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.observations import has_sigma_by_age
from muppy.methods.catch_at_age.problem import Problem
from muppy.settings.assessment import Settings
from muppy.settings.muppet_record import MEAN_OF, MuppetRecord, Named, logged

_LOGS = {
    "m_multiplier": "logMmultiplier",
    "oldest_m": "logMoldest",
    "misreporting": "logMisreportingRatio",
    "migrants": "lnMigrationAbundance",
    "recruits": "lnRecr",
    "initial_numbers": "lnInitialpop",
    "selection": "EstimatedSelection",
    "catch_sigma": "logSigmaCmultiplier",
    "effort": "lnEffort",
    "survivors": "logSurvivors",
    "r_max": "estSSBRecParameters[1]",
    "breakpoint": "estSSBRecParameters[2]",
    "recruitment_sigma": "estSSBRecParameters[3]",
    "recruitment_autocorrelation": "estSSBRecParameters[4]",
    "tag_mortality": "logTagmort",
    "tag_dispersion": "logTagdispersion",
    "tag_loss": "logTagloss",
}


class _Place(NamedTuple):
    """Where one field of muppy's parameters lies among Muppet's."""

    field: str
    survey: int | None
    name: str
    is_log: bool
    row: int | None = None
    first_column: int = 0


def record_of(problem: Problem) -> MuppetRecord:
    """The sizes that a control file would give, for settings that come from none."""
    settings, model = problem.settings, problem.model
    firsts = [settings.ages.first + survey.first_column for survey in model.surveys]
    pairs = list(zip(firsts, model.surveys, strict=True))
    return MuppetRecord(
        years=problem.n_fitted,
        recruit_years=int((model.dynamics.estimated_recruits > 0).sum()),
        ages=range(settings.ages.first, settings.ages.last + 1),
        selected_ages=len(free_f_ages(settings)[0]),
        periods=len(settings.period_ends) + 1,
        migrations=len(settings.migrations),
        tag_series=int(problem.stock.tags.series.max()) if problem.stock.tags else 0,
        first_ages=firsts,
        last_q_ages=[first + len(survey.q_ages) - 1 for first, survey in pairs],
        last_power_ages=[
            min(firsts) if survey.power_ages is None else first + len(survey.power_ages) - 1
            for first, survey in pairs
        ],
    )


def logistic_names(settings: Settings) -> tuple[str, str]:
    """Muppet's names for the slope and the midpoint of a logistic selection."""
    by_size = settings.selection.model == "logistic_size"
    return ("selslope", "fullselwt") if by_size else ("Catchlogitslope", "Catchlogitage50")


def _places(problem: Problem, record: MuppetRecord) -> Iterator[_Place]:
    settings = problem.settings
    yield from (_Place(field, None, name, True) for field, name in _LOGS.items())
    slope, midpoint = logistic_names(settings)
    natural = {
        "selection_slope": slope,
        "selection_midpoint": midpoint,
        "sigma_power": "estSSBRecParameters[5]",
        "productivity_drop": "estSSBRecParameters[6]",
    }
    yield from (_Place(field, None, name, False) for field, name in natural.items())
    for n, (name, survey) in enumerate(zip(settings.surveys, problem.model.surveys, strict=True)):
        column = settings.ages.first + survey.first_column - record.first_survey_age
        yield _Place("catchability", n, "SurveylnQest", True, n, column * survey.has_ages)
        yield _Place("power", n, "SurveyPowerest", False, n, column)
        if has_sigma_by_age(name, settings):
            yield _Place("sigma", n, "logSigmaSurvey", True, n, survey.first_column)
        else:
            sigma = "logSigmaSurveybio" if survey.kind == "ssb" else "SigmaSurveypar"
            yield _Place("sigma", n, sigma, True, first_column=n)
        yield _Place("correlation", n, f"Surveycorr[{n + 1}]", False)
        yield _Place("total_power", n, f"surveytotalpow[{n + 1}]", False)
        yield _Place("step", n, "logSurveyQchange", True)
        yield _Place("slope", n, "surveylogitslope", False, first_column=n)
        yield _Place("age50", n, "surveylogitage50", False, first_column=n)


def _put(table: np.ndarray, place: _Place, values: np.ndarray) -> None:
    """Fill a field's cells. Values beyond them belong to years that the data do not reach."""
    if place.field == "selection":
        table[:] = values[: table.shape[1]].T
    elif place.field == "tag_dispersion":  # one for all series
        table[:] = values
    else:
        cells = (table.reshape(-1) if place.row is None else table[place.row])[place.first_column :]
        cells[: values.size] = values.ravel()[: len(cells)]


class MuppetParameters:
    """The map between a problem's vector and Muppet's parameters."""

    def __init__(self, problem: Problem, record: MuppetRecord | None = None) -> None:
        record, model = record or record_of(problem), problem.model
        self.layout, self.fixed = problem.layout, record.defaults()
        self.positions = {name: np.full(table.shape, -1) for name, table in self.fixed.items()}
        """Each cell's place in the vector, or -1. Deviations stand for their sum with the mean."""
        slots = {(slot.field, slot.survey): slot for slot in model.slots}
        held = unpack(self.layout.start, model.slots, model.fixed)
        used = np.where(self.layout.in_use, np.arange(len(self.layout.names)), -1)
        estimated = set(record.estimated)
        for place in _places(problem, record):
            value = getattr(
                held if place.survey is None else held.surveys[place.survey], place.field
            )
            if value is None or place.name not in self.fixed:
                continue
            if slot := slots.get((place.field, place.survey)):
                positions = used[slot.offset : slot.offset + slot.size].reshape(slot.shape)
                _put(self.positions[place.name], place, positions)
                estimated |= {place.name, MEAN_OF.get(place.name, place.name)}
            elif np.size(value):
                scaled = np.vectorize(logged)(value) if place.is_log else np.asarray(value)
                _put(self.fixed[place.name], place, scaled)
        self.estimated = [name for name in self.fixed if name in estimated]

    def values(self, vectors: np.ndarray) -> Named:
        """Every parameter (..., its shape) at vectors (..., n), in Muppet's order."""
        named = {
            name: np.where(at >= 0, vectors[..., at], self.fixed[name])
            for name, at in self.positions.items()
        }
        for name, mean in MEAN_OF.items():
            if name in named and (is_used := self.positions[name] >= 0).any():
                named[mean] = named[name][..., is_used].mean(axis=-1)
                named[name] = np.where(is_used, named[name] - named[mean][..., None], 0.0)
        return named

    def informed(self, has_information: np.ndarray) -> Named:
        """Whether the data determine each cell, given that for each element (n,) of the vector."""
        named = {name: (at >= 0) & has_information[at] for name, at in self.positions.items()}
        return named | {mean: named[name].any() for name, mean in MEAN_OF.items() if name in named}

    def vector(self, named: Named) -> np.ndarray:
        """The vector of these values, with muppy's start where they are absent or NaN."""
        vector = self.layout.start.copy()
        for name in named.keys() & self.positions.keys():
            values, at = named[name], self.positions[name]
            if name in MEAN_OF:
                values = values + named.get(MEAN_OF[name], np.nan)
            is_given = (at >= 0) & ~np.isnan(values)
            vector[at[is_given]] = values[is_given]
        return vector
