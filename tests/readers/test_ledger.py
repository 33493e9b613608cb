"""Each value in the files is fitted or in the ledger, and what can move the advice is warned of."""

import numpy as np
import pytest
import yaml
from support import SAITHE, edit, saithe_copy

import muppy
from muppy.formats.documents import read_inputs
from muppy.jobs.common import load
from muppy.methods import DEFAULT
from muppy.methods.catch_at_age.equations.likelihood import objective
from muppy.methods.catch_at_age.problem import build_problem
from muppy.readers.stock_reader import read_data
from muppy.registry import method_named

YEARS, AGES = range(2000, 2012), range(1, 9)
GROUP = "catch.plus_groups=[{age: 6, last_year: 2003}]"


def loaded(settings, overrides):
    inputs = load(settings, overrides).inputs
    return inputs, build_problem(inputs.settings, inputs.stock)


def cells(value, years=YEARS, ages=AGES):
    return {(year, age): value(year, age) for year in years for age in ages}


def tables():
    """A small stock in which no two cells of a table are equal."""
    return {
        "catch": cells(lambda y, a: 900 / a + y % 100),
        "catch_weights": cells(lambda y, a: 300 * a + y % 100),
        "maturity": cells(lambda y, a: a / 9 + y % 100 / 1000),
        "natural_mortality": cells(lambda y, a: 0.2 + a / 100 + y % 100 / 1000),
        "surveys.s": cells(lambda y, a: 90 / a + y % 100, range(2002, 2013), range(1, 8)),
    }


def write_table(folder, name, table):
    rows = "".join(f"{year},{age},{value}\n" for (year, age), value in table.items())
    (folder / f"{name}.csv").write_text("year,age,value\n" + rows)


def write(folder, data):
    for name, table in data.items():
        write_table(folder, name, table)
    settings = {
        "years": {"first": 2000, "last": 2011},
        "ages": {"first": 1, "last": 8, "plus_group": True},
        "data": {name: f"{name}.csv" for name in data if "." not in name},
        "surveys": {"s": {"data": "surveys.s.csv", "in_assessment_year": True}},
        "fbar": {"first_age": 3, "last_age": 5},
    }
    (folder / "settings.yaml").write_text(yaml.safe_dump(settings))
    return folder / "settings.yaml"


def read(folder, data, *overrides):
    return read_inputs(write(folder, data), overrides)


def labels(inputs):
    return [warning.label for warning in inputs.stock.warnings]


def counted(ledger, table, *actions):
    return sum(entry.values for entry in ledger if entry.table == table and entry.action in actions)


CUTS = [
    (),
    ("years.first=2003", "years.last=2009"),
    ("years.last=2009", "years.last_landings=2010"),
    ("ages.first=2", "ages.first_catch=3", "ages.first_spawning=4"),
    ("ages.last=6",),
    ("ages.last=6", "ages.last_in_data=7"),
    ("ages.last=6", "ages.plus_group=false"),
    (GROUP, "surveys.s.last_age=5", "surveys.s.plus_group=true"),
    ("surveys.s.first_age=2", "surveys.s.last_age=5", "surveys.s.first_year=2004"),
    ("surveys.s.in_assessment_year=false", "surveys.s.last_year=2008"),
    ("surveys.s.weight=0", "catch.weight=0"),
]


@pytest.mark.parametrize("overrides", CUTS)
def test_the_counts_add_up(tmp_path, overrides):
    """A value stands in the model as it was written, or the ledger has it, and never both."""
    data = tables()
    inputs, problem = loaded(write(tmp_path, data), overrides)
    model, n_years = problem.model, len(inputs.stock.years)
    survey, catches = model.surveys[0], model.catches
    biology = inputs.stock.biology
    spawning = np.isin(inputs.stock.ages, inputs.settings.ages.spawning)
    in_model = {
        "catch": catches.counted.sum() * (catches.weight > 0),
        "surveys.s": survey.observed.sum() * (survey.weight > 0),
        "natural_mortality": biology.natural_mortality.size,
        "maturity": n_years * spawning.sum(),
        "catch_weights": biology.catch_weights.size - 8 * (GROUP in overrides),
    }
    for name, table in data.items():
        entered = counted(inputs.ledger, name, "left out", "merged")
        assert in_model[name] + entered == len(table), name


@pytest.mark.parametrize("overrides", [CUTS[1], CUTS[5], CUTS[6], CUTS[8]])
@pytest.mark.slow
@pytest.mark.parametrize("name", ["catch", "surveys.s"])
def test_a_value_moves_the_objective_unless_it_is_left_out(tmp_path, overrides, name):
    def value(table):
        write_table(tmp_path, name, table)
        stock = read_data(inputs.document, inputs.settings, method_named(DEFAULT).reader).stock
        return float(objective(base.layout.start, build_problem(inputs.settings, stock).model))

    data = tables()
    inputs, base = loaded(write(tmp_path, data), overrides)
    unchanged, inert = value(data[name]), []
    for axis in (0, 1):  # what is left out is whole years and whole ages
        lines = {key[axis] for key in data[name]}
        raised = [{k: v * (1 + (k[axis] == n)) for k, v in data[name].items()} for n in lines]
        is_inert = [value(table) == unchanged for table in raised]
        inert.append({n for n, flag in zip(lines, is_inert, strict=True) if flag})
    n_inert = sum(year in inert[0] or age in inert[1] for year, age in data[name])
    assert n_inert == counted(inputs.ledger, name, "left out")


def test_deliberate_cuts_are_listed_without_a_warning(tmp_path):
    muppy.init(tmp_path)
    for settings in (SAITHE, tmp_path / "settings.yaml"):
        result = muppy.check(settings, strict=True)
        assert len(result.tables["check_ledger"]["table"]) >= len(result.headline["notes"]) > 0
    assert labels(read(tmp_path, tables(), *CUTS[8], "years.first=2003", "ages.last=6")) == []


@pytest.mark.parametrize(
    ("overrides", "label", "ages"),
    [
        (["ages.first_catch=3"], "data-left-out:ages.first_catch", (1, 2)),
        (["ages.first=2"], "data-left-out:ages.first", (1,)),
    ],
)
def test_unfitted_catch_is_warned_of_with_its_share(tmp_path, overrides, label, ages):
    catch = tables()["catch"]
    share = sum(value for (_, age), value in catch.items() if age in ages) / sum(catch.values())
    (warning,) = read(tmp_path, tables(), *overrides).stock.warnings
    assert warning.label == label
    assert f"{100 * share:.3g}% of the fish caught" in warning


@pytest.mark.parametrize(
    ("overrides", "label"),
    [
        (["ages.last=6", "ages.plus_group=false"], "data-left-out:ages.last"),
        (["ages.first_spawning=4"], "data-left-out:ages.first_spawning"),
        (["surveys.s.last_year=2011"], "data-left-out:surveys.s.last_year"),
        (["years.last=2010"], "later-data:years.last/2010"),
    ],
)
def test_settings_that_cut_what_matters(tmp_path, overrides, label):
    assert labels(read(tmp_path, tables(), *overrides)) == [label]


def test_columns_that_are_not_read(tmp_path):
    settings = saithe_copy(tmp_path)
    path = tmp_path / "data" / "catch_and_stock.dat"
    header, *rows = path.read_text().splitlines()
    path.write_text(f"{header}\tM\tstock_wieght\tboats\n" + "\t1\t2\t3\n".join([*rows, ""]))
    inputs = read_inputs(settings)
    assert counted(inputs.ledger, str(path), "left out") == 3 * len(rows)
    assert labels(inputs) == ["data-left-out:columns/m", "data-left-out:columns/stockwieght"]


def without(table, *years):
    return {key: value for key, value in table.items() if key[0] not in years}


def test_a_year_without_any_catch_data(tmp_path):
    data = tables()
    data |= {name: without(data[name], 2005) for name in ("catch", "catch_weights")}
    inputs = read(tmp_path, data)
    assert np.isnan(inputs.stock.landings).nonzero()[0].tolist() == [5]
    assert inputs.stock.biology.catch_weights[5, 2] == 905
    assert labels(inputs) == ["data-filled-in:catch/2005"]
    with pytest.raises(muppy.InputError, match="2005 has neither catch at age nor landings"):
        read(tmp_path, data, "surveys.s=null")
    data["catch"] |= cells(lambda y, a: 0, [2005])
    assert read(tmp_path, data).stock.landings[5] == 0


def test_a_last_year_without_catch_or_survey(tmp_path):
    data = tables()
    late = data | {"catch": without(data["catch"], 2011)}
    assert labels(read(tmp_path, late)) == ["no-catch-at-age:catch/2011"]
    late = data | {"surveys.s": without(data["surveys.s"], 2012)}
    assert labels(read(tmp_path, late)) == ["survey-absent:surveys.s/2012"]
    after = "surveys.s.in_assessment_year=false"
    assert labels(read(tmp_path, late, after)) == []
    late = data | {"surveys.s": without(data["surveys.s"], 2011, 2012)}
    assert labels(read(tmp_path, late, after)) == ["survey-absent:surveys.s/2011"]
    assert labels(read(tmp_path, late, after, "surveys.s.last_year=2010")) == []
    biennial = data | {"surveys.s": without(data["surveys.s"], 2007, 2009, 2011, 2012)}
    assert labels(read(tmp_path, biennial, after)) == []


def test_a_survey_year_of_zeros(tmp_path):
    data = tables()
    data["surveys.s"] |= cells(lambda y, a: 0, [2005], range(1, 8))
    inputs = read(tmp_path, data, "surveys.s.epsilon=1")
    assert (inputs.stock.surveys["s"].values[5] == 0).all()
    assert labels(inputs) == ["data-reinterpreted:surveys.s/2005"]
    inputs = read(tmp_path, data)
    assert labels(inputs) == ["data-left-out:surveys.s/2005"]
    assert counted(inputs.ledger, "surveys.s", "left out") == 7


def test_a_surveys_plus_group_and_totals(tmp_path):
    data = tables()
    index = np.array([data["surveys.s"][2002, age] for age in range(1, 8)])

    def survey(*keys):
        return read(tmp_path, data, *(f"surveys.s.{key}" for key in keys)).stock.surveys["s"]

    assert survey().plus_group is None
    grouped = survey("last_age=5", "plus_group=true")
    assert grouped.plus_group
    assert grouped.values[2] == pytest.approx([*index[:4], index[4:].sum()])
    assert survey("kind=total_numbers", "first_age=3").values[2] == pytest.approx([index[2:].sum()])
    weights = 300 * np.arange(1, 8) + 2
    assert survey("kind=total_biomass").values[2] == pytest.approx([index @ weights])
    data["surveys.s"] = {(y, "7+" if a == 7 else a): v for (y, a), v in data["surveys.s"].items()}
    assert survey().plus_group
    assert survey("last_age=6").plus_group is survey("plus_group=false").plus_group is None


def test_a_plus_group_that_moves(tmp_path):
    data = tables()
    numbers, weights = ([data[name][2000, a] for a in (6, 7, 8)] for name in list(data)[:2])
    whole, stock = read(tmp_path, data).stock, read(tmp_path, data, GROUP).stock
    assert stock.catch_plus_ages.tolist() == [6] * 4 + [8] * 8
    np.testing.assert_allclose(stock.catch[0, 5:], [sum(numbers), np.nan, np.nan])
    assert stock.biology.catch_weights[0, 5:] == pytest.approx(np.average(weights, weights=numbers))
    assert stock.landings == pytest.approx(whole.landings)

    for name in ("catch", "maturity"):
        data[name] = {(y, a): v for (y, a), v in data[name].items() if y > 2003 or a <= 6}
    setting = r"plus_groups: \[{age: 6, first_year: 2000, last_year: 2003}\]"
    with pytest.raises(muppy.InputError, match=f"maturity for 2000, age 7 is missing.*{setting}"):
        read(tmp_path, data)
    inputs = read(tmp_path, data, GROUP)
    assert inputs.stock.biology.maturity[0, 5:] == pytest.approx(6 / 9)
    assert counted(inputs.ledger, "maturity", "filled in") == 8 + 6 * len(AGES)  # and the forecast
    assert labels(inputs) == []
    unset = read(tmp_path, data | {"maturity": tables()["maturity"]})
    assert "plus-group:catch.plus_groups" in labels(unset)


def test_a_forecast_row_for_the_last_year_is_stale_only_if_it_differs(tmp_path):
    settings, path = saithe_copy(tmp_path), tmp_path / "data" / "forecast.dat"
    rows = (tmp_path / "data" / "catch_and_stock.dat").read_text().splitlines()[-12:]
    same = ["\t".join(row.split()[:2] + row.split()[3:]) for row in rows]
    path.write_text(path.read_text() + "\n".join(same))
    assert labels(read_inputs(settings)) == []
    edit(path, "2020\t4\t2015", "2020\t4\t2300")
    (warning,) = read_inputs(settings).stock.warnings
    assert "catch_weights at age 4 is 2300 for 2015" in warning
