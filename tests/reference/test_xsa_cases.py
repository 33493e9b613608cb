"""XSA against FLXSA's results, from Lowestoft files as a user converts them."""

import numpy as np
import pytest
from support import columns, largest_miss, shared

import muppy
from muppy.jobs.common import load

CASES = [
    "bluewhiting-exact",
    "nscod",
    "plaice-2015",
    "ple4-default",
    "ple4-no-shrinkage",
    "ple4-power",
    "ple7a",
    "ple7a-2002",
    "saithe-2021",
    "saithe-2021-shifted",
]
QUICK = "xsa.bootstrap.replicates=0"


def expected(case, name):
    return columns(shared("xsa-cases", case, "expected", f"{name}.csv"))


def keyed(table, keys, value):
    return dict(zip(zip(*(table[key] for key in keys), strict=True), table[value], strict=True))


def fixed_names(case):
    """A case's settings as --set would give them, worked out apart from `convert`."""
    text = shared("xsa-cases", case, "settings.txt").read_text(encoding="utf-8")
    given = dict(line.lower().split() for line in text.splitlines())
    shrinkage = f"{{years: {given['shk.yrs']}, ages: {given['shk.ages']}, sigma: {given['fse']}}}"
    return [
        "method=xsa",
        f"ages.plus_group={given['plusgroup']}",
        f"xsa.power_to_age={given['rage']}",
        f"xsa.q_flat_from_age={given['qage']}",
        f"xsa.min_sigma={given['min.nse']}",
        f"xsa.exact={given['vpa']}",
        f"xsa.f_shrinkage={shrinkage if given['shk.f'] == 'true' else 'false'}",
        f"xsa.population_shrinkage={given['shk.n']}",
        f"xsa.taper={{years: {given['tsrange']}, power: {given['tspower']}}}",
    ]


def assert_numbers_and_f(fit, table):
    past, unit = fit.history(fit.vector), fit.settings.units.to_thousands
    cells = (
        (table["year"] - fit.stock.years[0]).astype(int),
        (table["age"] - fit.stock.ages[0]).astype(int),
    )
    assert largest_miss(past.numbers[cells], table["N"] * unit) < 1e-5
    np.testing.assert_allclose(past.f[cells], table["F"], rtol=1e-5, atol=1e-12)


@pytest.fixture(scope="module", params=CASES)
def case(request):
    return request.param


@pytest.fixture(scope="module")
def converted(case, tmp_path_factory):
    out = tmp_path_factory.mktemp(case)
    muppy.convert(shared("xsa-cases", case), out=out, method="xsa")
    return out / "settings.yaml"


def test_the_fixed_point_is_flxsas(case, converted):
    loaded = load(converted, [QUICK])
    fit = loaded.fit()
    assert fit.converged
    assert not [notice for notice in loaded.stock.warnings if notice.code == "unused-setting"]
    assert_numbers_and_f(fit, expected(case, "numbers_and_f"))
    unit, estimates = fit.settings.units.to_thousands, keyed(fit.parameters(), ["name"], "estimate")
    for (year, age), value in keyed(
        expected(case, "survivors"), ["year", "age"], "survivors"
    ).items():
        assert estimates[f"survivors[{year:.0f},{age:.0f}]",] == pytest.approx(
            value * unit, rel=1e-5
        )

    table, lines = expected(case, "catchability"), fit.extra_tables()["catchability"].columns
    for name, shift in (("intercept", np.log(unit)), ("slope", 0)):
        theirs = keyed(table | {name: table[name] + shift}, ["fleet", "age"], name)
        assert keyed(lines, ["survey", "age"], name) == pytest.approx(theirs, abs=1e-5)

    table = expected(case, "residuals")
    table["source"] = np.char.add("survey ", table["fleet"])
    keys = ["source", "year", "age"]
    theirs = keyed(table, keys, "residual")
    assert keyed(fit.residuals(), keys, "residual") == pytest.approx(theirs, abs=1e-5)

    # Each fleet's estimate of survivors, from FLXSA's estimates and weights of single values.
    rows = fit.extra_tables()["survivors"].columns
    for (source, born), value in keyed(rows, ["source", "year_class"], "survivors").items():
        if source.startswith("survey"):
            estimates = (table["source"] == source) & (table["year"] - table["age"] == born)
            mean = np.average(table["log_survivors"][estimates], weights=table["weight"][estimates])
            assert value == pytest.approx(np.exp(mean) * unit, rel=1e-5)


@pytest.mark.slow
def test_thirty_passes_are_flxsas_and_say_how_far_off_they_are(case, converted):
    fit = load(converted, [QUICK, "xsa.max_passes=30"]).fit()
    stopped = expected(case, "numbers_and_f_tol1e-9_maxit30")
    assert_numbers_and_f(fit, stopped)
    is_true_age = stopped["age"] <= fit.tuning.ages[-1]
    off = largest_miss(stopped["N"][is_true_age], expected(case, "numbers_and_f")["N"][is_true_age])
    assert f"with N up to {100 * off:.2g}% from" in fit.account()[0]
    assert ("stopped-early" in [notice.code for notice in fit.warnings]) == (off > 1e-3)


@pytest.mark.slow
def test_settings_converted_for_the_default_method_serve_too(case, tmp_path):
    """Given the two keys of a survey that only XSA reads."""
    for method in (None, "xsa"):
        muppy.convert(shared("xsa-cases", case), out=tmp_path / str(method), method=method)
    usual, converted = (
        load(tmp_path / name / "settings.yaml", []).settings for name in ("None", "xsa")
    )
    seasons = [
        f"surveys.{name}={{duration: {survey.duration}, shifted: {survey.in_assessment_year}}}"
        for name, survey in converted.surveys.items()
        if name in usual.surveys
    ]
    fit = load(tmp_path / "None" / "settings.yaml", [*fixed_names(case), *seasons, QUICK]).fit()
    assert_numbers_and_f(fit, expected(case, "numbers_and_f"))
