"""`method: vpa`."""

import numpy as np
import pytest
from small_stock import CATCH, SETTINGS, F, N, write
from support import CONFIGS

import muppy
from muppy.advice.forecast import course_of
from muppy.errors import InputError
from muppy.jobs.common import load
from muppy.review.retro import fit_peels
from muppy.runs.fit_file import read_fit


@pytest.fixture
def settings(small):
    """With the true F on both edges."""
    text = SETTINGS.replace("given", "vpa").replace(
        "numbers: n.csv, fishing_mortality: f", "catch: c"
    )
    small.write_text(f"{text}vpa: {{terminal_f: {F[-1].tolist()}, oldest_f: {{data: f.csv}}}}\n")
    return small


def test_the_true_edges_give_the_true_stock(settings, tmp_path):
    result = muppy.assess(settings, out=tmp_path / "run")
    numbers = course_of(read_fit(tmp_path / "run").fit).numbers
    assert numbers[:12] == pytest.approx(N[:12])
    assert numbers[12, 1:] == pytest.approx(N[12, 1:])
    assert "no uncertainty" in str(result)
    assert result.warnings == muppy.vpa(settings).warnings == []


def test_a_peel_keeps_the_terminal_f(settings):
    loaded = load(settings, [])
    peel = fit_peels(loaded.settings, loaded.stock, 2)[-1].fit
    assert peel.history(peel.vector).f[9] == pytest.approx(F[-1])


def test_a_year_that_the_catch_lacks_is_raised(settings, tmp_path):
    write(tmp_path / "c.csv", CATCH[:-1])
    write(tmp_path / "national.csv", CATCH / 3)
    fit = load(settings, [f"vpa.raising.national_catch={tmp_path}/national.csv"]).fit()
    assert course_of(fit).numbers[:12] == pytest.approx(N[:12])


def test_a_class_that_is_not_yet_caught_comes_from_the_curve(settings, tmp_path):
    catch = CATCH.copy()
    catch[-1, 0] = 0
    write(tmp_path / "c.csv", catch)
    numbers = course_of(load(settings, []).fit()).numbers
    assert numbers[11, 0] == pytest.approx(np.exp(np.log(N[1:11, 0]).mean()))


def test_keys_of_the_command_alone_are_warned_of(settings):
    warnings = muppy.check(settings, overrides=["vpa.f_options=[0.2]"]).warnings
    assert [notice.subject for notice in warnings] == ["vpa.f_options"]


def test_a_block_without_the_method_is_refused():
    with pytest.raises(InputError, match=r"Run `muppy vpa` on them.*'method: vpa'"):
        muppy.check(CONFIGS / "saithe-vpa.yaml")


def test_a_shift_after_the_last_known_class_is_not_estimated(settings):
    def recruits(*overrides):
        return course_of(load(settings, overrides).fit()).numbers[-1, 0]

    last = load(settings, []).settings.years.last
    shift = f"recruitment.productivity_shift={{after_year: {last}, drop: estimate}}"
    assert recruits(shift) == pytest.approx(recruits())


def test_the_retro_says_that_it_tests_no_terminal_f(settings):
    assert "keeps the given terminal F" in str(muppy.retro(settings, peels=1))
