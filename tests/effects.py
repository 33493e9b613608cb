"""A tiny stock, and all that muppy makes of it at a fixed vector, without fitting or compiling."""

import hashlib
import pickle
import zlib
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import jax
import numpy as np
from samples import grid

from muppy.advice.assessment import option_tables
from muppy.advice.forecast import course_of
from muppy.advice.summary import part_series, point_summary, yearly_series
from muppy.advice.tac import status_table
from muppy.checks.unused_settings import unused_in_simulation, unused_settings
from muppy.formats.documents import inputs_of, read_document, read_vpa_inputs
from muppy.formats.muppet.result_tables import MuppetTables
from muppy.methods import DEFAULT
from muppy.methods.catch_at_age.fit import fit_stock
from muppy.methods.catch_at_age.result import Fit
from muppy.methods.state_space.equations.joint import parts
from muppy.methods.state_space.forecast import Start, forecast_table
from muppy.methods.state_space.problem import build_problem
from muppy.methods.state_space.result import fit_at
from muppy.methods.state_space.settings import StateSpace
from muppy.methods.state_space.starts import start_states, start_theta
from muppy.methods.tsa import result as tsa_result
from muppy.methods.tsa.equations import model as tsa_model
from muppy.methods.tsa.setup import build_setup
from muppy.methods.vpa.tables import vpa_tables
from muppy.methods.vpa.unused_settings import unused_in_vpa
from muppy.model.simulation import open_loop_year
from muppy.notices import Code
from muppy.numerics.curvature import UNUSED
from muppy.readers import age_tables, stock_tables, survey_tables
from muppy.readers.yaml_files import with_overrides
from muppy.registry import method_named
from muppy.runs.csv_files import csv_text
from muppy.settings.assessment import Settings
from muppy.simulation.noise import Experiment, prepared
from muppy.simulation.scenarios import scenarios_of
from muppy.tables import stacked

STOCK = """
years: {first: 2001, last: 2008}
ages: {first: 1, last: 6}
data: {catch: catch.csv, catch_weights: weights.csv, stock_weights: light.csv, maturity: ogive.csv}
natural_mortality: {at_age: 0.2}
fbar: {first_age: 3, last_age: 5}
"""
ASSESSMENT = """
extends: stock.yaml
surveys: {s: {data: survey.csv}}
forecast: {years: 3}
"""
_FITS, _RUNS = {}, {}


def write_stock(folder):
    """The data run a year and an age past the settings, and the weights two years."""
    random = np.random.default_rng(1)
    year, age = grid(range(2001, 2011), range(8))

    def noisy(values):
        return values * random.lognormal(0, 0.1, len(year))

    def write(name, rows=slice(None), **columns):
        table = {key: values[rows] for key, values in {"year": year, "age": age, **columns}.items()}
        (folder / f"{name}.csv").write_text(csv_text(table), encoding="utf-8")

    alive, weight, past = 5e4 * np.exp(-0.5 * age), 300.0 + 500 * age, year < 2010
    catch, ogive = alive * 0.05 * np.minimum(age + 0.5, 4), 0.7 / (1 + np.exp(3.0 - age))
    write("catch", past, catch=noisy(catch))
    write("short_catch", year < 2008, catch=noisy(catch))
    write("catch_with_gap", past, catch=np.where(year == 2004, np.nan, catch))
    write("other_catch", past, catch=noisy(catch))
    for name, values in {"weights": weight, "light": 0.8 * weight, "ogive": ogive}.items():
        write(name, value=noisy(values))
        write(f"past_{name}", year < 2009, value=noisy(values))
    write("shares", value=noisy(0.3))
    biology = {"catch_weights": weight, "stock_weights": weight, "maturity": ogive}
    biology = {name: noisy(values) for name, values in biology.items()}
    write("forecast", year > 2008, **biology)
    write("combined", catch=noisy(catch), **biology, natural_mortality=noisy(0.3))
    write("timed", catch=noisy(catch), f_before_spawning=noisy(0.3), m_before_spawning=noisy(0.3))
    surveyed = past & (age > 0) & (age < 6)
    for name, rows in {"survey": surveyed, "gaps": surveyed & (year * age != 6012)}.items():
        write(name, rows, index=noisy(alive / 100), cv=noisy(0.2), weight=noisy(weight))
    write("young", past & (age < 3), index=noisy(alive / 100))
    write("additions", surveyed, addition=noisy(3.0))
    for name in ("given", "other_given"):
        write(f"{name}_n", past, value=noisy(alive))
        write(f"{name}_f", year < 2009, value=noisy(0.3))
    for name, (rows, values) in {"n": (past, alive), "f": (year < 2009, 0.3)}.items():
        table = {"year": year[rows], "age": age[rows]}
        draws = [
            table | {"iter": np.full(rows.sum(), n), "value": noisy(values)[rows]}
            for n in range(1, 31)
        ]
        (folder / f"replicates_{name}.csv").write_text(csv_text(stacked(draws)), encoding="utf-8")
    years = np.arange(2001, 2010)
    tables = {
        "landings": {"year": years, "landings": np.linspace(20, 30, 9)},
        "index": {"year": years, "index": np.linspace(90, 70, 9)},
        "by_year": {"year": years, "value": np.linspace(1, 2, 9)},
        "oldest_n": {"a": np.linspace(4e3, 3e3, 9), "b": np.linspace(2e3, 3e3, 9)},
        "oldest_f": {"a": np.linspace(0.2, 0.3, 9), "b": np.linspace(0.3, 0.2, 9)},
    }
    for name in ("tags", "other_tags"):
        released, later, tagged_age = grid(range(2002, 2007), (1, 2), (2, 3))
        tables[name] = {
            "release_year": released,
            "recapture_year": released + later,
            "year_class": released - tagged_age,
            "scanned": np.full(20, 900),
            "released": np.full(20, 800),
            "recaptured": random.integers(3, 30, 20),
            "series": np.ones(20, int),
        }
    for name, table in tables.items():
        text = csv_text(table)
        text = text.partition("\n")[2] if name.startswith("oldest") else text
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    (folder / "stock.yaml").write_text(STOCK, encoding="utf-8")
    (folder / "assessment.yaml").write_text(ASSESSMENT, encoding="utf-8")


class Outcome(NamedTuple):
    settings: dict
    results: list
    bounds: dict  # by stage and parameter
    unused: list  # the subjects of the warnings of unused settings
    subjects: set  # of all warnings

    def equals(self, other):
        """A parameter that only one has counts by what it does to the results."""
        if self.results is other.results:
            return True
        shared = self.bounds.keys() & other.bounds.keys()
        mine, theirs = jax.tree.leaves(self.results), jax.tree.leaves(other.results)
        return (
            all(self.bounds[name] == other.bounds[name] for name in shared)
            and len(mine) == len(theirs)
            and all(map(_equal, mine, theirs))
        )


def _equal(first, second):
    first, second = np.asarray(first), np.asarray(second)
    if first.shape != second.shape or first.dtype.kind != "f":
        return np.array_equal(first, second)
    return np.allclose(first, second, rtol=1e-9, atol=0, equal_nan=True)


def _outcome(settings, results, bounds, warnings):
    unused = [notice.subject for notice in warnings if notice.code == Code.UNUSED_SETTING]
    subjects = {notice.subject for notice in warnings}
    return Outcome(settings.model_dump(), results, bounds, unused, subjects)


def _steps(layout):
    """Small amounts that go with each parameter's name."""
    return np.array([0.02 + zlib.crc32(name.encode()) % 100 / 1000 for name in layout.names])


def _stand_in(problem):
    """A fit a little off the start values."""
    layout = problem.layout
    steps = _steps(layout)
    size = len(steps)
    return Fit(
        problem=problem,
        vector=layout.start + steps,
        covariance=np.zeros((size, size)),
        status=np.full(size, UNUSED),
    )


def reported(fit):
    """The tables that go beyond the summary."""
    return [option_tables(fit), status_table(fit, point_summary(fit)), MuppetTables(fit).by_year()]


def simulated(fit, years=3):
    experiment = Experiment(fit, fit.vector + np.array([[-0.05], [0.05]]), 2, years, 1)
    for scenario in scenarios_of(fit.settings, (), ()):
        batch = prepared(experiment, scenario.settings, 0)
        state, level = batch.state, scenario.levels[0]
        for row in range(years):
            noisy = jax.tree.map(lambda values, row=row: values[row], batch.years)
            state, series = open_loop_year(batch, level, state, noisy)
            yield series


def _nothing_further(fit):
    return []


def assessed(overrides, further=_nothing_further):
    """The objective, the summary, and what `further` makes of the fit.

    Many changes come to the same settings, as when a key is dropped or is set to null. These are
    read and worked out once, and only the warnings of their keys are found anew.
    """
    document = with_overrides(read_document(Path("assessment.yaml")), overrides)
    settings = document.validate(Settings)
    written = settings.model_dump(exclude_unset=True)
    key = (Path.cwd(), further, repr((settings.model_dump(), written, document.warnings)))
    if key not in _RUNS:
        _RUNS[key] = _run(inputs_of(document), further)
    inputs, results, bounds, warnings = _RUNS[key]
    inputs = inputs._replace(document=document)
    unused = [*unused_settings(inputs), *unused_in_simulation(inputs, closed_loop=False)]
    return _outcome(inputs.settings, results, bounds, [*unused, *warnings])


def _run(inputs, further):
    with np.errstate(all="ignore"):
        stand_ins = {DEFAULT: _at_fixed_vector, "state_space": _at_fixed_states, "tsa": _along_path}
        fit, results, bounds = stand_ins.get(inputs.settings.method, _by_other_method)(inputs)
        course = course_of(fit)
        results += [yearly_series(fit, course), part_series(fit, course), *further(fit)]
    results += [w for w in inputs.stock.warnings if w.code == Code.SUM_OF_PRODUCTS]
    return inputs, results, bounds, [*inputs.stock.warnings, *fit.warnings]


def _by_other_method(inputs):
    """These are quick enough to be run for real, once for the same settings and data."""
    key = hashlib.sha256(pickle.dumps((inputs.settings.model_dump(), inputs.stock))).digest()
    if key not in _FITS:
        _FITS[key] = method_named(inputs.settings.method).fit(inputs.settings, inputs.stock)
    fit = _FITS[key]
    return _with_curve(fit, [fit.vector, fit.uncertainty()])


def state_space_stand_in(settings, stock):
    """A state-space fit a little off its start values."""
    problem = build_problem(settings, stock)
    states = start_states(problem)
    theta = start_theta(problem, states) + _steps(problem.layout)
    theta, size = np.where(np.isnan(problem.held), theta, problem.held), len(theta)
    return fit_at(problem, states, theta, np.zeros((size, size)), np.full(size, UNUSED))


def _at_fixed_states(inputs):
    fit = state_space_stand_in(inputs.settings, inputs.stock)
    problem, theta = fit.problem, fit.theta
    # A survey's timing may move only its q, and a curve may bend below every SSB of this stock.
    q = theta[np.char.startswith(problem.layout.names, "q[")]
    bend = fit.history(fit.vector).parameters.breakpoint
    results = [parts(fit.states, theta, problem.model), q, bend]
    if given := fit.settings.block(StateSpace).forecast:
        errors = 0.01 * np.eye(problem.model.shape.f_columns.stop)
        start = Start(problem, fit.settings, fit.stock, fit.states, theta, errors)
        results.append(forecast_table(start, given)[1])
    return _with_curve(fit, results)


def _along_path(inputs):
    """All that TSA's filter is given, a little off the start values."""
    method_named("tsa").plan(inputs.settings, inputs.stock)
    setup = build_setup(inputs.settings, inputs.stock)
    model, layout, size = setup.model, setup.layout, len(setup.layout.names)
    theta = layout.start + _steps(layout) * layout.in_use
    fit = tsa_result.fit_at(setup, model.path, theta, np.zeros((size, size)), np.full(size, UNUSED))
    noises = tsa_model.noises(theta, model)
    results = [
        tsa_model.step(
            model.path[0], jax.tree.map(lambda table: table[0], model.years), theta, model
        )[0],
        tsa_model.expected_at(model.path, model.years, theta, model) * model.seen,
        model.values,
        theta[model.places.q],  # a survey's timing may move only its q
        noises._replace(observation=noises.observation * model.seen[..., None]),
    ]
    fit, results, bounds = _with_curve(fit, results)
    limits = zip(layout.names, layout.in_use, layout.lower, layout.upper, strict=True)
    return fit, results, bounds | {name: ends for name, is_used, *ends in limits if is_used}


def _with_curve(fit, results):
    curve = fit.history(fit.vector).parameters
    # A breakpoint below every SSB so far acts only in a simulation.
    later = curve.recruitment_sigma, curve.recruitment_autocorrelation, curve.breakpoint
    # As with the default method, bounds count whether or not they bind on this stock.
    recruitment = fit.settings.recruitment
    free = [*recruitment, *(recruitment.productivity_shift or ())]
    bounds = {name: value.bounds for name, value in free if getattr(value, "estimate", False)}
    return fit, [*results, later], bounds


def _at_fixed_vector(inputs):
    stages = []

    def fit_problem(problem, *_, **__):
        stages.insert(0, _stand_in(problem))
        return stages[0]

    with patch("muppy.methods.catch_at_age.fit.fit_problem", fit_problem):
        fit = fit_stock(inputs.settings, inputs.stock)
    if all(survey.kind != "at_age" for survey in fit.settings.surveys.values()):
        stages = stages[:1] if inputs.settings.reweight else stages  # they hand nothing on
    results = [stage.problem.components(stage.vector) for stage in stages]
    bounds = {
        (number, name): limits
        for number, layout in enumerate(stage.problem.layout for stage in stages)
        for name, *limits in zip(layout.names, layout.lower, layout.upper, strict=True)
    }
    return fit, results, bounds


def back_calculated(overrides):
    inputs = read_vpa_inputs(Path("stock.yaml"), overrides)
    return _outcome(inputs.settings, [vpa_tables(inputs)], {}, unused_in_vpa(inputs))


@contextmanager
def tables_read_once():
    """Reading the same files again would take most of the time. Their checks still run."""
    known, read = {}, age_tables.read_age_tables

    def remembered(source, quantities, needed=1, by_position=False, check=None, **options):
        if (key := repr((source, quantities, needed, by_position, options))) not in known:
            known[key] = read(source, quantities, needed, by_position, **options)
        for table in known[key].values() if check else ():
            check(table)
        return dict(known[key])

    with ExitStack() as stack:
        for module in (age_tables, stock_tables, survey_tables):
            stack.enter_context(patch.object(module, "read_age_tables", remembered))
        yield
    _RUNS.clear()
