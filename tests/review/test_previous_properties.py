"""What holds of `--previous` and of peels on seeded random stocks, under every method."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import yaml

import muppy
from muppy.methods import METHODS

FIRST = 2000
COMPILED = ("catch_at_age", "state_space", "tsa")  # each shape costs these a compilation
CASES = [
    pytest.param(
        (method, seed), id=f"{method}-{seed}", marks=[pytest.mark.slow] * (method in COMPILED)
    )
    for method in METHODS
    for seed in range(2 if method in COMPILED else 4)
]
RULES = (
    {"rule": {"type": "ices_msy", "last_tac": 20}, "draws": 0},
    {"rule": {"type": "harvest_rate", "harvest_rate": 0.2, "last_tac": 20, "last_tac_weight": 0.5},
     "fishing_year": "september"},
    {"rule": {"type": "fbar", "f": [0.3], "catches": [15]}},
)  # fmt: skip


class Case(NamedTuple):
    settings: Path
    last: int
    method: str
    old: muppy.Result  # the run of a year before


def write_table(path, table, ages):
    rows = [["year", *ages], *([FIRST + row, *values] for row, values in enumerate(table))]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path.name


def write_random_stock(folder, method, seed):
    """The seed sets the first age, the plus group, the survey's timing, the rule and the sizes."""
    random, has_plus_group, is_early = np.random.default_rng(seed), seed % 4 < 2, seed % 2 == 0
    ages = (1, 0, 3)[seed % 3] + np.arange(random.integers(5, 8))
    n_years, step = int(random.integers(14, 18)), np.arange(len(ages))
    selection = np.minimum(0.3 + 0.35 * step, 1)
    f = np.outer(0.4 * random.lognormal(0, 0.15, n_years + 1), selection)
    numbers = np.outer(random.lognormal(10.5, 0.4, n_years + 1), np.exp(-0.5 * step))
    for row in range(n_years):
        left = numbers[row] * np.exp(-f[row] - 0.2)
        numbers[row + 1, 1:] = left[:-1]
        numbers[row + 1, -1] += left[-1] * has_plus_group

    def written(name, table, sigma=0.0, columns=slice(None)):
        table = table * random.lognormal(0, sigma, f.shape)
        return write_table(folder / f"{name}.csv", table[:, columns], ages[columns])

    data = {
        "catch": written("catch", numbers * f / (f + 0.2) * -np.expm1(-f - 0.2), 0.1),
        "catch_weights": written("weights", 300.0 * (1 + step), 0.05),
        "maturity": written("maturity", np.minimum(step / 3, 1)),
    }
    settings = {
        "method": method,
        "years": {"first": FIRST, "last": FIRST + n_years - 1},
        "ages": {"first": int(ages[0]), "last": int(ages[-1]), "plus_group": has_plus_group},
        "data": data,
        "natural_mortality": {"at_age": 0.2},
        "recruitment": {"model": "constant"},
        "fbar": {"first_age": int(ages[2]), "last_age": int(ages[3])},
        "reference_points": {"b_lim": 10, "b_pa": 14, "msy_b_trigger": 14, "f_msy": 0.3},
        "forecast": RULES[seed % 3] | {"recruitment": {"geometric_mean": [-5, 0]}},
    }
    if method == "given":
        data |= {"numbers": written("numbers", numbers), "fishing_mortality": written("f", f)}
    elif method == "vpa":
        settings["vpa"] = {"terminal_f": 0.4, "selection": selection.tolist()}
    else:
        index = written("survey", numbers * np.exp(-0.2 * (f + 0.2)) / 100, 0.15, slice(-1))
        timing = {"f_before": 0.2, "m_before": 0.2, "in_assessment_year": is_early}
        settings["surveys"] = {"spring": {"data": index, **timing}}
    if method == "xsa":
        settings["xsa"] = {"f_shrinkage": {"ages": 2, "sigma": 1}, "bootstrap": {"replicates": 0}}
        settings["surveys"]["spring"]["shifted"] = is_early
    (folder / "s.yaml").write_text(yaml.safe_dump(settings))
    return folder / "s.yaml", FIRST + n_years - 1


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    method, seed = request.param
    path, last = write_random_stock(tmp_path_factory.mktemp(method), method, seed)
    return Case(path, last, method, muppy.assess(path, overrides=[f"years.last={last - 1}"]))


def advice(result):
    return result.headline["tac"] or result.headline["advice_year_catch"]


def steps_of(case, *overrides):
    """The steps from the run of a year before, once it is shown that they add up."""
    result = muppy.assess(case.settings, overrides=overrides, previous=case.old)
    steps = result.headline["previous"]["steps"]
    assert advice(case.old) + sum(steps.values()) == pytest.approx(advice(result), rel=1e-6)
    assert "refit" not in steps
    return steps


def test_the_same_data_explain_no_change(case):
    steps = steps_of(case, f"years.last={case.last - 1}")
    assert set(steps.values()) == {0}


def test_settings_that_shape_only_the_output_move_no_step(case):
    past = dict.fromkeys((case.last, case.last + 1), 20)
    steps = steps_of(case, f"forecast.advice={past}", "forecast.scenarios.fbars=[0.1]")
    assert steps["settings"] == steps["revised_data"] == 0
    assert steps == pytest.approx(steps_of(case))


def test_nor_does_one_that_only_a_refit_shows_to_be_harmless(case):
    steps = steps_of(case, "forecast.max_fbar=4.9")
    assert case.method == "given" or steps == pytest.approx(steps_of(case), abs=1e-4)


def test_a_reference_point_is_a_step_exactly_if_the_rule_reads_it(case):
    """Given results cannot be made again, so a year on their steps are joined."""
    reads_it = "ices_msy" in case.settings.read_text()
    for last in (case.last - 1,) if case.method == "given" else (case.last - 1, case.last):
        steps = steps_of(case, f"years.last={last}", "reference_points.f_msy=0.2")
        assert steps["settings"] < 0 if reads_it else steps["settings"] == 0


def test_the_steps_add_up_under_another_model(case):
    assert steps_of(case, "natural_mortality.at_age=0.21").get("settings") != 0


def test_a_class_that_a_peel_has_not_seen_follows_the_setting(case):
    if case.method == "given":
        pytest.skip("it has no peels")
    tables = muppy.retro(case.settings, peels=1).tables
    is_peel = tables["retro"]["assessment_year"] == case.last
    recruits = tables["retro"]["recruitment"][is_peel]
    is_assumed = tables["retro_peels"]["last_recruitment_year"][1] < case.last
    assert (recruits[-1] == pytest.approx(np.exp(np.log(recruits[-7:-1]).mean()))) == is_assumed
