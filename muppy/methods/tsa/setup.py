"""Settings and data, as the model's arrays and the list of its parameters."""

from typing import NamedTuple

import numpy as np

from muppy.advice.forecast import modelled_biology
from muppy.errors import SettingError
from muppy.methods.tsa import cells
from muppy.methods.tsa.cells import Source
from muppy.methods.tsa.equations.model import Places, TsaModel, Year, index_of
from muppy.methods.tsa.parameters import Listing
from muppy.methods.tsa.settings import Tsa, TsaSurvey
from muppy.model.grid import Grid
from muppy.numerics.layout import Layout
from muppy.rough_cohorts import rough_cohorts
from muppy.schema.base import Parameter, parameter
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_POLYNOMIALS = 3
_FEWEST_YEARS = 5
_FREE = parameter(None, True)


class Setup(NamedTuple):
    """All that a fit needs."""

    settings: Settings
    stock: Stock
    sources: list[Source]  # the catch, the landings, and the surveys
    model: TsaModel
    layout: Layout

    @property
    def n_years(self) -> int:
        """From the first year to year T."""
        return self.settings.assessment_year - self.settings.years.first + 1

    def by_source(self, table: np.ndarray) -> dict[str, np.ndarray]:
        """A table (..., cells), split."""
        ends = np.cumsum([len(source.ages) for source in self.sources])
        tables = np.split(table, ends[:-1], axis=-1)
        return {source.name: columns for source, columns in zip(self.sources, tables, strict=True)}

    def along(self, path: np.ndarray) -> "Setup":
        """With another path to linearise along."""
        return self._replace(model=self.model._replace(path=path))


def selection_basis(settings: Settings) -> np.ndarray:
    """Ones, and polynomials in min(a, a_m) that are orthonormal over the fished ages."""
    ages = np.minimum(settings.ages.fished, settings.flat_from_age)
    most, count = int(ages[-1] - ages[0]), settings.block(Tsa).polynomials
    if count is None:
        count = min(_POLYNOMIALS, most)
    if count > most:
        raise SettingError(
            "tsa.polynomials",
            f"ages {ages[0]} to {ages[-1]} allow at most {most}. Give fewer, or raise "
            "selection.flat_from_age.",
        )
    powers = np.vander((ages - ages.mean()) / max(most, 1), count + 1, increasing=True)
    basis, triangle = np.linalg.qr(powers)
    return np.column_stack([np.ones(len(ages)), (basis * np.sign(triangle.diagonal()))[:, 1:]])


def _is_on(given: Parameter) -> bool:
    return bool(given.estimate or given.value)


def _multiplier(given: Parameter, key: tuple[str, ...]) -> Parameter:
    if not given.estimate and given.value == 0:
        raise SettingError(key, "it must be above 0, as TSA takes no data to be exact.")
    return given


def _survey_places(
    listing: Listing, name: str, settings: Settings, source: Source, rough: np.ndarray
) -> np.ndarray:
    """Those (4, n) of q, σ, the year effect and κ. `rough` is the index at q = 1, roughly."""
    given, key = settings.surveys[name], ("surveys", name)
    of_survey, seen = settings.block(Tsa).surveys.get(name, TsaSurvey()), ~np.isnan(source.values)
    ratios = np.where(seen, np.log((source.values + source.epsilon) / (rough + 1e-30)), 0.0)
    ages, q = np.nan_to_num(source.ages).astype(int), np.zeros(len(source.ages), int)
    if given.q_flat_from_age is not None:
        ages = np.minimum(ages, max(given.q_flat_from_age, ages[0]))
    for age in np.unique(ages):
        label, count = (
            f"{name},{age}" if given.kind == "at_age" else name,
            seen[:, ages == age].sum(),
        )
        start = np.exp(ratios[:, ages == age].sum() / max(count, 1))
        q[ages == age] = listing.add(f"q[{label}]", _FREE, acts=count, start=start)
    sigma_key, has_pairs = (*key, "sigma_multiplier"), (seen.sum(axis=1) > 1).any()
    others = (
        listing.add(
            f"survey_sigma[{name}]",
            _multiplier(given.sigma_multiplier, sigma_key),
            sigma_key,
            acts=seen.any(),
            start=0.4 / source.pattern.mean(),
        ),
        listing.add(
            f"year_sigma[{name}]",
            of_survey.year_sigma,
            ("tsa", *key, "year_sigma"),
            acts=seen.any(),
        ),
        listing.add(
            f"correlation[{name}]",
            given.correlation,
            (*key, "correlation"),
            acts=has_pairs,
            logged=False,
        ),
    )
    return np.array(np.broadcast_arrays(q, *others))


def build_setup(settings: Settings, stock: Stock, n_rows: int = 0) -> Setup:
    """With at least `n_rows` years, so that a peel has the shapes of the whole."""
    block, first = settings.block(Tsa), settings.years.first
    years = first + np.arange(max(n_rows, settings.assessment_year - first + 1))
    grid, fished = Grid(years, settings.years.last), np.array(settings.ages.fished)
    catch, landings = cells.fishery_sources(settings, stock, grid)
    if (count := int((catch.values > 0).any(axis=1).sum())) < _FEWEST_YEARS:
        problem = (
            f"TSA needs catch at age in {_FEWEST_YEARS} years, and has {count}. Fit more years."
        )
        raise SettingError("years", problem)
    surveys = {name: cells.survey_source(name, settings, stock, grid) for name in settings.surveys}
    indices = tuple(cells.survey_index(name, settings, stock) for name in surveys)
    sources, biology = (
        [catch, landings, *surveys.values()],
        modelled_biology(settings, stock, int(years[-1])),
    )
    is_open, basis = cells.open_years(stock, grid), selection_basis(settings)

    rough = rough_cohorts(settings, stock)
    rows = np.minimum(np.arange(len(years)), len(rough.f) - 1)
    numbers, f = rough.numbers[rows], rough.f[rows]
    f = np.where(is_open[:, None], f, f[is_open].mean(axis=0)) * np.isin(stock.ages, fished)
    log_f = np.log(np.maximum(f[:, -len(fished) :], 1e-4))

    listing, walks = Listing(), block.recruitment == "random_walk"
    process = [
        listing.add(name, getattr(block, name), ("tsa", name), acts=acts)
        for name, acts in (
            ("level_sigma", True),
            ("year_sigma", True),
            ("selection_sigma", basis.shape[1] > 1),
            ("f_sigma", True),
            ("n_sigma", True),
            ("recruitment_sigma", True),
        )
    ]
    recruits = listing.add("recruits", _FREE, acts=not walks, start=rough.recruits)
    key = ("catch", "sigma_multiplier")
    catch_sigma = listing.add(
        "catch_sigma", _multiplier(settings.catch.sigma_multiplier, key), key, start=1
    )
    one, zero = listing.ONE, listing.ZERO
    no_correlation = listing.add("independent", parameter(0.0), logged=False)
    places = [
        np.tile([[one], [catch_sigma], [zero], [no_correlation]], len(fished)),
        np.array([[one], [one], [zero], [no_correlation]]),
        *(
            _survey_places(listing, name, settings, source, index_of(index, numbers, f, f, biology))
            for (name, source), index in zip(surveys.items(), indices, strict=True)
        ),
    ]
    drifting = [
        name for name in surveys if _is_on(block.surveys.get(name, TsaSurvey()).drift_sigma)
    ]
    has_begun, drifts = np.zeros((len(years), len(drifting))), np.zeros(len(drifting), int)
    for number, name in enumerate(drifting):
        is_made = ~np.isnan(surveys[name].values).all(axis=1)
        has_begun[:, number] = is_made.cumsum() > 0
        drifts[number] = listing.add(
            f"drift_sigma[{name}]",
            block.surveys[name].drift_sigma,
            ("tsa", "surveys", name, "drift_sigma"),
            acts=is_made.sum() > 1,
        )

    owners = np.concatenate([np.full(len(source.ages), source.name) for source in sources])
    values = np.hstack([source.values for source in sources])
    epsilon = np.hstack([source.epsilon for source in sources])
    lasting = np.linalg.lstsq(basis, log_f.T, rcond=None)[0].T
    path = np.hstack([np.log(numbers), lasting @ basis.T, lasting, 0 * has_begun])
    model = TsaModel(
        plus_group=settings.ages.plus_group,
        walks=walks,
        basis=basis,
        f_pattern=cells.positive_by_age(block.f_sigma_pattern, fished, ("tsa", "f_sigma_pattern")),
        indices=indices,
        years=Year(biology, 1.0 * is_open, cells.catch_grouping(settings, stock, grid), epsilon),
        values=np.nan_to_num(np.log(values + epsilon)),
        seen=1.0 * ~np.isnan(values),
        pattern=np.concatenate([source.pattern for source in sources]),
        together=1.0 * (owners[:, None] == owners),
        drifting=1.0
        * (np.array([surveys[name].name for name in drifting], str)[:, None] == owners),
        has_begun=has_begun,
        places=Places(*process, recruits, drifts, *np.hstack(places)),  # type: ignore[call-arg]
        prior_mean=path[0],
        prior_sigma=float(block.prior_sigma),
        path=path,
    )
    return Setup(settings, stock, sources, model, listing.layout())
