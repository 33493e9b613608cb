"""Scripts as Muppet's users write them: their folders, command lines and short files."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import columns, command, edit, fitted, saithe_case, shared, writable_copy

import muppy
from muppy.formats.muppet.call import read_call
from muppy.jobs.as_muppet import load_call

CONTROL = "saithe.dat.opt"


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(writable_copy(saithe_case().parent, tmp_path / "case"))
    return Path.cwd()


@pytest.fixture
def params(case):
    """The control file alone in a folder, with its names counted from the one above."""
    (case / "params").mkdir()
    return (case / CONTROL).replace(case / "params" / CONTROL).relative_to(case)


def as_muppet(control):
    return load_call(read_call(["-ind", str(control)])).inputs


def said(warnings, code):
    return " ".join(warning for warning in warnings if warning.code == code)


def test_names_count_from_either_folder(params, case, monkeypatch):
    assert as_muppet(params).settings.data.forecast.file == "progwts.dat"
    expected = muppy.check(params).headline["fingerprint"]
    params.replace(CONTROL)
    monkeypatch.chdir(case.parent)
    assert as_muppet(f"case/{CONTROL}").settings.data.forecast.file == str(Path("case/progwts.dat"))
    assert muppy.check(f"case/{CONTROL}").headline["fingerprint"] == expected


def test_a_name_in_both_folders_is_warned_of(params):
    edit(Path(shutil.copy("prognosis.dat", "params")), "78.574", "70")
    called = as_muppet(params)
    assert called.settings.forecast.rule.last_tac == 78.574
    assert "prognosis.dat is read, and not params" in said(called.stock.warnings, "two-files")
    assert "params/prognosis.dat is read" in said(muppy.check(params).warnings, "two-files")


def test_an_absent_file_is_named_in_both_folders(params):
    Path("optim.dat").unlink()
    with pytest.raises(muppy.InputError, match=r"no file optim\.dat or params.optim\.dat"):
        as_muppet(params)


def cut(name, start):
    text = Path(name).read_text()
    Path(name).write_text(text[: text.index(start)])


@pytest.mark.parametrize(
    ("file", "start", "words"),
    [
        ("prognosis.dat", "0 # next TAC", "the next TAC (0)"),
        ("catchparameters.dat", "1 # misreporting ratio", "the misreporting ratio (1)"),
        ("catchparameters.dat", "1979", "fewer period ends than the 2"),
        ("optim.dat", "-1 # q change", "the step in q (-1)"),
        ("likelihoodparameters.dat", "1 1 0 1 # component", "component 7 (0)"),
    ],
)
def test_an_unused_last_value_may_be_missing(case, file, start, words):
    whole = muppy.check(CONTROL).headline["fingerprint"]
    cut(file, start)
    short = muppy.check(CONTROL)
    assert short.headline["fingerprint"] == whole
    assert re.search(
        rf"{file}, line \d+: .*{re.escape(words)}", said(short.warnings, "muppet-file")
    )


@pytest.mark.parametrize(
    ("file", "start", "words"),
    [
        ("prognosis.dat", "43 # TAC left", "expected the TAC left"),
        ("catchparameters.dat", "2003", "selection period 2. Most likely it has fewer period ends"),
        ("optim.dat", "-1 # M multiplier", "expected the phase of the M multiplier"),
    ],
)
def test_a_last_value_that_is_used_may_not(case, file, start, words):
    cut(file, start)
    with pytest.raises(muppy.InputError, match=words):
        muppy.check(CONTROL)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it links the program")
def test_a_retro_script_runs_unchanged(params, case):
    (case / "muppet").symlink_to(Path(sys.executable).with_name("muppy"))
    for name in ("muppet.par", "muppet.std"):  # Muppet itself once ran here
        shutil.copy(case / "expected" / name, case)
    expected, template = columns(case / "expected" / "retro.csv"), params.read_text()
    for peel in (1, 2, 9):
        last = 2020 - peel
        text = template.replace("2020 # Last opt", f"{last} # Last opt")
        params.write_text(text.replace("2020 # Last data", f"{min(last + 2, 2020)} # Last data"))
        subprocess.run(["./muppet", "-nox", "-ind", params], check=True, capture_output=True)

        par = Path("muppet.par").read_text().splitlines()
        fields = par[0].split(" ")
        assert float(fields[10]) == pytest.approx(expected["objective"][peel], abs=0.02)
        assert float(fields[16]) < 1e-3
        assert len(par[par.index("# lnEffort:") + 1].split()) == last - 1979
        assert sum(line.startswith("# surveytotalpow[") for line in par) == 1
        rows = [line.split() for line in Path("muppet.std").read_text().splitlines()[1:]]
        ssb = [row[2:] for row in rows if row[1] == "Spawningstock"][last + 1 - 1980]
        assert float(ssb[0]) == pytest.approx(expected["ssb"][peel], rel=0.005)
        assert 0.05 < float(ssb[1]) / float(ssb[0]) < 0.3
        assert int(fields[5]) == [row[1] for row in rows].index("RefF")
        by_year = columns("resultsbyyear", "\t")
        assert by_year["RefBio2"][last + 1 - 1980] == pytest.approx(
            expected["b4plus"][peel], rel=0.005
        )


@pytest.mark.slow
def test_all_last_years_share_one_executable(tmp_path):
    """Haddock's survey has a gap, which the earlier runs lack."""
    folder = writable_copy(shared("muppet-cases", "haddock"), tmp_path / "haddock") / "StdSettings"
    control, cache = folder / "icehad.dat.opt.final", tmp_path / "cache"
    template, last = control.read_text(), muppy.check(control).headline["years"][1]
    for year in (last - 12, last):
        control.write_text(template.replace(str(last), str(year), 2))
        done = command("-ind", control.name, cwd=folder, env={"MUPPY_CACHE_DIR": str(cache)})
        assert f"assessment of {year + 1}" in done.stdout
    assert (
        "objective "
        f"{fitted(shared('muppet-cases', 'haddock', 'StdSettings', control.name)).objective:.3f}"
        in done.stdout
    )
    assert len(list(cache.iterdir())) == 1


@pytest.mark.slow
def test_a_refused_command_line_leaves_no_old_estimates(case):
    shutil.copy(case / "expected" / "muppet.par", case)
    assert command("-ind", CONTROL, "-mcmc", "many", cwd=case).returncode == 2
    assert [path.name for path in case.glob("muppet.par*")] == ["muppet.par.stale"]


def test_set_acts_and_keeps_the_layout_of_the_parameters(case):
    def changed(override):
        return load_call(read_call(["-ind", CONTROL, "--set", override])).inputs

    slip = "plus_group_ssb_weight_from_catch"
    plain, mended = as_muppet(CONTROL), changed(f"muppet_slips.{slip}=false")
    assert getattr(plain.settings.muppet_slips, slip)
    assert not getattr(mended.settings.muppet_slips, slip)
    assert mended.document.muppet.estimated == plain.document.muppet.estimated
    assert changed("years.first=1985").document.muppet.years == plain.document.muppet.years - 5


def test_set_reaches_the_files_of_a_fit(case):
    changes = ("--set", "natural_mortality.at_age=0.25", "--set", "muppet_tables.suffix=.m")
    done = command("-ind", CONTROL, *changes, cwd=case)
    assert (done.returncode, "--set has no effect" in done.stderr) == (0, False)
    assert columns("resultsbyyearandage.m", "\t")["M"] == pytest.approx(0.25)


def test_a_last_year_past_the_data_is_one_fault_with_its_line(case):
    Path(CONTROL).write_text(re.sub(r"(?m)^2020\b", "2024", Path(CONTROL).read_text()))
    with pytest.raises(
        muppy.InputError, match=r"^\S+opt, line \d+: years.last: .* ends in 2020.*$"
    ):
        muppy.check(CONTROL)
