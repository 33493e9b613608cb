"""`method: given`, and the Estimate that is made of tables."""

import numpy as np
import pytest
from small_stock import CATCH, FIRST, MATURITY, WEIGHTS, F, M, N, write
from support import SAITHE, fitted

import muppy
from muppy.advice.forecast import course_of
from muppy.errors import InputError, UnavailableError
from muppy.jobs.common import load
from muppy.methods.tables import TableEstimate, vector_of
from muppy.review.retro import peeled
from muppy.runs.fit_file import read_fit


def write_iterations(path, tables):
    """As FLR's as.data.frame does."""
    rows = [
        f"{age + 1},{FIRST + row},unique,all,unique,{k + 1},{value}\n"
        for (k, row, age), value in np.ndenumerate(tables)
    ]
    path.write_text("age,year,unit,season,area,iter,data\n" + "".join(rows))


def summary(settings, *overrides):
    return muppy.assess(settings, overrides=overrides).tables["summary"]


def subjects(settings, *overrides):
    return [notice.subject for notice in muppy.check(settings, overrides=overrides).warnings]


def test_without_a_catch_it_is_the_implied_one(small):
    result = summary(small)
    assert result["ssb"][:13] == pytest.approx(N @ (WEIGHTS * MATURITY) / 1e6)
    assert result["catch"][:12] == pytest.approx(CATCH @ WEIGHTS / 1e6)
    assert np.isnan(result["ssb_cv"]).all()
    assert subjects(small) == subjects(small, f"data.catch={small.parent}/c.csv") == []


def test_survivors_and_recruits_are_worked_out(small):
    write(small.parent / "n.csv", N[:-1])
    numbers = course_of(load(small, []).fit()).numbers
    assert numbers[12, 1:] == pytest.approx(N[12, 1:])
    assert numbers[12, 0] == pytest.approx(np.exp(np.log(N[1:-1, 0]).mean()))


def test_unfished_ages_may_be_absent(small):
    write(small.parent / "n.csv", N[:, 1:], first_age=2)
    write(small.parent / "f.csv", F[:, 1:], first_age=2)
    numbers = course_of(load(small, ["ages.first_catch=2"]).fit()).numbers
    assert numbers[:12, 0] == pytest.approx(N[1:, 1] * np.exp(M))
    with pytest.raises(InputError, match="numbers for 2000, age 1 is missing"):
        load(small, [])


def test_a_plus_group_keeps_biomass_and_survivors(small):
    fit = load(small, ["ages.last=4", "ages.plus_group=true", "fbar.last_age=4"]).fit()
    history = fit.history(fit.vector)
    assert history.ssb[:12] == pytest.approx(N[:12] @ (WEIGHTS * MATURITY) / 1e6)
    alive = history.numbers[:12, -1] * np.exp(-history.f[:12, -1])
    assert alive == pytest.approx((N[:12] * np.exp(-F))[:, 3:].sum(axis=1))


def test_cvs_add_up_by_their_correlation(small):
    assert summary(small, "given.numbers_cv=0.2")["ssb_cv"][:13] == pytest.approx(0.2, rel=1e-4)
    cvs = np.tile(np.linspace(0.1, 0.3, 6), (13, 1))
    write(small.parent / "cv.csv", cvs)
    parts = N * WEIGHTS * MATURITY
    errors = parts * cvs
    expected = np.sqrt(0.4 * errors.sum(1) ** 2 + 0.6 * (errors**2).sum(1)) / parts.sum(1)
    result = summary(small, f"given.numbers_cv={small.parent}/cv.csv", "given.correlation=0.4")
    assert result["ssb_cv"][:13] == pytest.approx(expected, rel=1e-4)


def test_replicates_give_the_spread_and_are_stored(small, tmp_path):
    factors = np.array([0.8, 0.9, 1.0, 1.1, 1.2])
    write_iterations(tmp_path / "many.csv", factors[:, None, None] * N)
    for key in ("data.numbers", "given.numbers_replicates"):
        result = muppy.assess(small, out=tmp_path / key, overrides=[f"{key}={tmp_path}/many.csv"])
        assert result.tables["summary"]["ssb_cv"][:13] == pytest.approx(factors.std(ddof=1))
        assert len(read_fit(tmp_path / key).fit.uncertainty().vectors) == 5
    write_iterations(tmp_path / "few.csv", factors[:3, None, None] * F)
    with pytest.raises(InputError, match="give as many of each"):
        load(small, [f"data.numbers={tmp_path}/many.csv", f"given.f_replicates={tmp_path}/few.csv"])


def test_tables_that_disagree_are_warned_of(small):
    catch = f"data.catch={small.parent}/c.csv"
    assert subjects(small, "natural_mortality.at_age=0.25") == ["numbers/survival"]
    write(small.parent / "n.csv", N * 1000)
    assert subjects(small, catch) == ["numbers/catch"]
    write(small.parent / "n.csv", N[:-1] * np.exp(-(F + M) / 2))
    assert subjects(small) == ["numbers/timing"]
    write(small.parent / "n.csv", N * np.where(np.arange(13) == 12, 1000, 1)[:, None])
    assert subjects(small)[0].startswith("numbers/2012/")
    write(small.parent / "n.csv", N * np.random.default_rng(2).lognormal(0, 0.15, N.shape))
    assert subjects(small) == []  # process error


def test_cut_or_changed_data_are_no_refit(small):
    loaded = load(small, [])
    fit, other = loaded.fit(), load(small, ["natural_mortality.at_age=0.3"])
    for inputs in (peeled(fit.settings, fit.stock, 1), (other.settings, other.stock)):
        with pytest.raises(UnavailableError, match="cannot refit"):
            loaded.method.fit(*inputs, near=fit)


def test_revised_numbers_are_the_step_of_revised_data(small, tmp_path):
    catch = [f"data.catch={tmp_path}/c.csv"]
    old = muppy.assess(small, out=tmp_path / "old", overrides=catch)
    write(tmp_path / "n.csv", 1.05 * N)
    new = muppy.assess(small, overrides=catch, previous=tmp_path / "old")
    steps = dict(
        zip(*(new.tables["previous_steps"][key] for key in ("step", "change")), strict=True)
    )
    before = old.tables["catch_options"]["catch"][0]
    assert steps["revised_data"] == pytest.approx(0.05 * before, rel=1e-6)
    assert set(new.tables["previous_revisions"]["table"]) == {"numbers"}


def test_a_year_on_the_steps_that_need_a_refit_are_joined(small, tmp_path):
    muppy.assess(small, out=tmp_path / "old", overrides=["years.last=2010"])
    write(tmp_path / "n.csv", 1.05 * N)
    steps = muppy.assess(small, previous=tmp_path / "old").tables["previous_steps"]
    assert "cannot refit" in steps["note"][list(steps["step"]).index("revised_data+new_catch")]
    assert np.nansum(steps["change"]) == pytest.approx(steps["advice"][-1] - steps["advice"][0])


def test_sams_logs_are_summed_over_fleets(small):
    rows = [
        f"{FIRST + row},{fleet},{age + 1},{np.log(share * f)},0.1\n"
        for fleet, share in enumerate([0.25, 0.75])
        for (row, age), f in np.ndenumerate(F)
    ]
    (small.parent / "f.csv").write_text("year,fleet,age,logF,se\n" + "".join(rows))
    assert load(small, []).stock.method_tables["fishing_mortality"] == pytest.approx(F)


class Tables(TableEstimate):
    last_class_seen = 9999  # as it has no residuals to tell what the surveys saw

    def account(self):
        return []


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        (),
        (
            "ages.first=0",
            "ages.last=12",
            "ages.plus_group=true",
            "selection.flat_from_age=10",
            "catch.sigma_pattern=0.15",
            "recruitment.delay=2",
        ),
    ],
)
def test_tables_of_a_fit_give_its_forecast(changes):
    fit = fitted(SAITHE, *changes)
    history, rows = fit.history(fit.vector), fit.n_fitted + 1
    born = fit.settings.years.first + np.arange(rows)[:, None] - fit.stock.ages
    numbers = np.where(born > fit.last_class_in_vector, np.nan, history.numbers[:rows])
    curve = {
        name: {"value": float(getattr(history.parameters, name)), "estimate": False}
        for name in ("r_max", "breakpoint")
    }
    recruitment = fit.settings.recruitment
    fixed = {
        name: recruitment.r_max.model_copy(update=fixed_at) for name, fixed_at in curve.items()
    }
    vector = vector_of(numbers, history.f[: rows - 1])
    tables = Tables(
        settings=fit.settings.changed(recruitment=fixed), stock=fit.stock, vector=vector
    )
    assert tables.last_class == fit.last_class_in_vector
    assert course_of(tables).numbers == pytest.approx(course_of(fit).numbers, rel=1e-9)
    batch = tables.history(np.array([vector, vector + 0.1]))
    assert batch.numbers[0] == pytest.approx(history.numbers[:rows], rel=1e-9)
    assert batch.ssb[1] == pytest.approx(tables.history(vector + 0.1).ssb)
