"""muppet.rep and tags.out: the parts of the objective, as Muppet lists them."""

import numpy as np

from muppy.methods.catch_at_age.equations.likelihood import CatchAtAgeModel, evaluate
from muppy.methods.catch_at_age.equations.parameters import Parameters, unpack
from muppy.methods.catch_at_age.equations.tags import Tags, expected_recaptures, tag_terms
from muppy.methods.catch_at_age.result import Fit
from muppy.model import densities
from muppy.numerics.arrays import in_use
from muppy.readers.tag_tables import tag_window
from muppy.stock import TagData

REP_FILE, TAGS_FILE = "muppet.rep", "tags.out"


def _lines(table: object) -> str:
    rows = np.atleast_2d(np.asarray(table, float)).tolist()
    return "".join(" %g" * len(row) % tuple(row) + "\n" for row in rows)


def _unweighted(model: CatchAtAgeModel) -> CatchAtAgeModel:
    return model._replace(
        catches=model.catches and model.catches._replace(weight=1.0, landings_weight=1.0),
        surveys=tuple(survey._replace(weight=1.0) for survey in model.surveys),
        tags=model.tags and model.tags._replace(weight=1.0),
        recruitment_weight=1.0,
    )


def _tag_rows(data: TagData, expected: np.ndarray, terms: np.ndarray) -> str:
    columns = {
        "TagYear": data.release_year,
        "Ryear": data.recapture_year,
        "Timeout": data.recapture_year - data.release_year,
        "Tage": data.release_year - data.year_class,
        "YearClass": data.year_class,
        "Rage": data.recapture_year - data.year_class,
        "Ntagged": data.released,
        "Nscan": data.scanned,
        "predRecap": expected,
        "Nrec": data.recaptured,
        "Tagloglikeli": terms,
    }
    line = "\t".join(["%g"] * len(columns)) + "\n"
    rows = np.column_stack(list(columns.values())).tolist()
    return "\t".join(columns) + "\n" + "".join(line % tuple(row) for row in rows)


def _tag_texts(
    fit: Fit, tags: Tags, data: TagData, parameters: Parameters, numbers: np.ndarray
) -> tuple[str, str]:
    """The head of muppet.rep, with tables of release year by recapture year, and tags.out."""
    given, last = fit.settings.tags, fit.settings.years.last
    expected = expected_recaptures(tags._replace(pools=None), parameters, numbers)
    is_pooled = tags.pools is not None
    terms = 0 * expected if is_pooled else tag_terms(tags, parameters, numbers)
    if given is None or tags.lognormal:
        return "", _tag_rows(data, expected, terms)

    def picked(years: np.ndarray, window: tuple[int, int]) -> np.ndarray:
        first, end = tag_window(window, last)
        return np.equal.outer(np.arange(first or years.min(), end + 1), years)

    released = picked(data.release_year, given.release_years)
    caught = picked(data.recapture_year, given.recapture_years)
    # Muppet's table of recaptures also has the rows that are not fitted.
    mean, fitted, count = (
        (released * recaptures) @ caught.T
        for recaptures in (expected, data.recaptured * (tags.exposure > 0), data.recaptured)
    )
    pooled = densities.negative_binomial(
        fitted, mean + (mean == 0), in_use(parameters.tag_dispersion)
    )
    head = f"aggrpredRecap \n{_lines(mean)}aggrRecap \n{_lines(count)}\nAggrTagloglikeli \n"
    head += _lines(np.where(is_pooled & (mean > 0), pooled, 0))
    return head, _tag_rows(data, expected, terms)


def report_files(fit: Fit, survey_weight: float) -> dict[str, str]:
    """muppet.rep, and tags.out if there are tags. `survey_weight` is that of all surveys."""
    model, stock = fit.problem.model, fit.problem.stock
    result = evaluate(fit.vector, _unweighted(model))
    parameters, parts = unpack(fit.vector, model.slots, model.fixed), result.components
    surveys = [parts[f"survey {n}"] for n in range(len(model.surveys))]
    # Each survey's own weight is inside the component, and that of all surveys outside it.
    parts["surveys"] = np.dot(surveys, np.array([survey.weight for survey in model.surveys])) / (
        survey_weight or 1
    )
    order = ("catch", "landings", "recruitment", "surveys", "", "", "", "tags", "", "")
    sigma = np.zeros((len(surveys), len(stock.ages)))
    for row, survey, estimates in zip(sigma, model.surveys, parameters.surveys, strict=True):
        if survey.has_ages:
            row[survey.first_column :][: survey.values.shape[1]] = (
                estimates.sigma * survey.sigma_pattern
            )
    text = (
        f"LnLikelicomp{_lines([parts.get(name, 0) for name in order])}"
        f"Surveylikelihood {_lines(surveys)}\nSigmaSurvey \n{_lines(sigma)}"
    )
    if not (model.tags and stock.tags):
        return {REP_FILE: text}
    head, rows = _tag_texts(fit, model.tags, stock.tags, parameters, result.past.numbers)
    return {REP_FILE: head + text, TAGS_FILE: rows}
