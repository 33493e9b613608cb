"""ADMB's files under -ind: the pin file, and that no earlier result passes for a new one."""

import re
from pathlib import Path

import pytest
from muppet_estimates import read_par, read_std
from support import edit, shared, writable_copy

import muppy
from muppy.errors import InputError
from muppy.formats.muppet.call import read_call
from muppy.jobs.as_muppet import load_call, run_as_muppet
from muppy.runs.fit_file import read_fit

CONTROL = "icehad.dat.opt.final"
RESULTS = ("muppet.par", "muppet.std", "muppet.cor", "muppet.rep", "resultsbyyear", "Noldest.dat")
ONES = "# SurveyPowerest:\n 1.00000000000\n 1.00000000000\n"


@pytest.fixture
def par(tmp_path, monkeypatch):
    """In a copy of haddock's folder: the text of Muppet's own muppet.par."""
    folder = writable_copy(shared("muppet-cases", "haddock"), tmp_path / "haddock")
    monkeypatch.chdir(folder / "StdSettings")
    return Path("expected/muppet.par").read_text()


@pytest.fixture
def earlier(par):
    for name in RESULTS:
        Path(name).write_text(par)


def call(*more):
    return read_call(["-ind", CONTROL, *more])


def pinned(text):
    edit(Path(CONTROL), "0  # Initial condition", "1  # Initial condition")
    Path("muppet.pin").write_text(text.replace(ONES, "# SurveyPowerest:\n 1.3\n 1.3\n"))


def loaded_with(text):
    Path("start.pin").write_text(text)
    loaded = load_call(call("-ainp", "start.pin"))
    said = " ".join(w for w in loaded.inputs.stock.warnings if w.subject == "pin")
    return loaded.inputs.document.muppet.start, said


@pytest.mark.slow
def test_pinned_powers_act_in_every_command(par):
    pinned(par)
    assert run_as_muppet(call()).headline["objective"] == pytest.approx(-883.671, abs=0.005)
    assert read_par(Path("muppet.par"))["SurveyPowerest"].tolist() == [[1.3], [1.3]]
    assert "SurveyPowerest" not in read_std(Path("muppet.std"))[0]
    muppy.convert(CONTROL, out="converted")
    for settings in (CONTROL, "converted/settings.yaml"):
        muppy.assess(settings, out="out")
        fit = read_fit(Path("out")).fit
        assert fit.settings.surveys["icesmh"].power.values == {1: 1.3}
        assert fit.objective == pytest.approx(-883.671, abs=0.005)


def test_a_pin_is_read_by_position_without_labels(par):
    labelled, bare = loaded_with(par), loaded_with(re.sub("#.*", "", par))
    assert labelled[1] == bare[1] == ""
    for name, values in read_par(Path("expected/muppet.par")).items():
        assert bare[0][name].ravel().tolist() == values.ravel().tolist()


def test_another_years_pin_shifts_nothing(par):
    edit(Path(CONTROL), "2020 \t # Last opt", "2019 # Last opt")
    start, said = loaded_with(par)
    assert "lnRecr has 43 values for 42" in said
    assert start["selslope"] == pytest.approx(2.25008339709)
    start, said = loaded_with(re.sub("#.*", "", par))
    assert not start
    assert "is not used" in said
    assert loaded_with(re.sub(r"(# ln(Recr|Effort):\n.*) \S+", r"\1", par))[1] == ""


@pytest.mark.parametrize("text", ["", "1 2 NA", "# lnRecr:\n nan"])
def test_an_unreadable_pin_gets_a_warning(par, text):
    start, said = loaded_with(text)
    assert not start
    assert "start.pin" in said


def test_an_absent_pin_gets_a_warning(par):
    pinned(par)
    Path("muppet.pin").unlink()
    assert any("there is no muppet.pin" in text for text in muppy.check(CONTROL).warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("mean", "is_used"), [("11.1191170315", True), ("900", False)])
def test_the_old_par_is_a_start_and_is_replaced(par, earlier, mean, is_used):
    edit(Path("muppet.par"), "11.1191170315", mean)
    result = run_as_muppet(call("-ainp", "muppet.par", "-nohess"))
    assert result.converged
    assert float(Path("muppet.par").read_text().split(" ")[10]) == pytest.approx(-897.916, abs=2e-3)
    assert any(w.subject == "pin-start" for w in result.warnings) != is_used
    assert sorted(map(str, Path().glob("*.stale"))) == ["muppet.cor.stale", "muppet.std.stale"]
    assert not Path("muppet.std").exists()
    assert any("muppet.std.stale" in text for text in result.warnings)


@pytest.mark.parametrize("fault", [("1 # First age", "x # First age"), ("1985 #", "3985 #")])
def test_bad_input_leaves_no_earlier_result(par, earlier, fault):
    edit(Path(CONTROL), *fault)
    with pytest.raises(InputError, match=r"muppet\.par\.stale"):
        run_as_muppet(call("-ainp", "muppet.par"))
    assert not any(Path(name).exists() for name in RESULTS)
    assert all(Path(f"{name}.stale").read_text() == par for name in RESULTS)


def test_earlier_results_are_gone_before_the_fit(earlier, monkeypatch, capsys):
    def interrupted(inputs):
        assert not any(Path(name).exists() for name in RESULTS)
        raise KeyboardInterrupt

    monkeypatch.setattr("muppy.jobs.as_muppet.fit_as_muppet", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run_as_muppet(call())
    assert "resultsbyyear.stale" in capsys.readouterr().err


def test_a_failed_backward_run_keeps_its_inputs(par, earlier):
    edit(Path(CONTROL), "0  # 0 Forward", "1  # 0 Forward")
    Path("muppet.par.stale").write_text("a start")
    edit(Path(CONTROL), "1985 #", "x #")
    with pytest.raises(InputError):
        run_as_muppet(call("-ainp", "muppet.par.stale"))
    assert Path("Noldest.dat").read_text() == par
    assert Path("muppet.par.stale").read_text() == "a start"
    assert not Path("muppet.par").exists()
