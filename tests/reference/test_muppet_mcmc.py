"""Muppet's -mcmc and -mceval, against the files that Muppet wrote for haddock."""

import re
import struct
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import columns, command, edit, shared, writable_copy

import muppy
from muppy.errors import InputError
from muppy.formats.muppet.call import read_call
from muppy.formats.muppet.control import read_control
from muppy.formats.muppet.draw_columns import COLUMNS
from muppy.formats.muppet.output_file import affixes_of
from muppy.formats.muppet.psv_file import read_psv
from muppy.jobs.as_muppet import load_call
from muppy.jobs.mcmc import run_mcmc

PROG, OUTPUT, DRAWS = "icehad.dat.prog", Path("outputparameters.dat"), 602


def call(line):
    return run_mcmc(read_call(line.split()))


def output_file(switches, prefix="***", suffix="***"):
    return f"{prefix} {suffix} 0 44.5 4 7 0 1 3 -3 {' '.join(map(str, switches))}\n"


def rows(name):
    return np.loadtxt(name, skiprows=1)


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    folder = writable_copy(shared("muppet-cases", "haddock"), tmp_path_factory.mktemp("h") / "h")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder / "simulation")
        call(f"-ind ../StdSettings/icehad.dat.opt.final -mcmc {DRAWS}00 -mcsave 100 -mcscale")
    return folder


@pytest.fixture
def case(sampled, tmp_path, monkeypatch):
    monkeypatch.chdir(writable_copy(sampled, tmp_path / "haddock") / "simulation")


@pytest.fixture
def unsampled(tmp_path, monkeypatch):
    folder = writable_copy(shared("muppet-cases", "haddock"), tmp_path / "haddock")
    monkeypatch.chdir(folder / "simulation")


@pytest.mark.slow
def test_files_are_laid_out_and_distributed_as_muppets(case):
    call(f"-ind {PROG} -mceval")
    samples = sorted(Path("expected").glob("*.mcmc"))
    assert [path.name for path in sorted(Path().glob("*.mcmc"))] == [path.name for path in samples]
    for sample in samples:
        theirs, ours = (path.read_text().splitlines() for path in (sample, Path(sample.name)))
        n_headers, n_rows = (50, 6 + DRAWS * 94) if sample.stem == "all" else (1, 1 + DRAWS)
        assert (ours[:n_headers], len(ours)) == (theirs[:n_headers], n_rows)
        for line, our_line in zip(theirs, ours, strict=False):
            assert re.sub(r"\S+", "x", line) == re.sub(r"\S+", "x", our_line)
    expected = columns(Path("expected/long_term.csv"))
    for n, name in enumerate(expected["file"]):
        values = np.percentile(rows(name)[:, -13:-3], [5, 50, 95])
        for value, level, limit in zip(
            values, ("p05", "p50", "p95"), (0.1, 0.05, 0.1), strict=True
        ):
            assert value == pytest.approx(expected[level][n], rel=limit), (name, level)


@pytest.mark.slow
def test_the_parameters_at_the_estimate_are_muppets_first_row(case):
    inputs = load_call(read_call(["-ind", PROG])).inputs
    fit = read_psv(Path("muppet.psv"), inputs.settings, inputs.stock).fit
    ours = np.hstack(list(COLUMNS["parameter"](fit.problem, fit.vector[None]).values()))
    assert ours == pytest.approx(rows("expected/parameter.mcmc")[0], rel=2e-3)


@pytest.mark.slow
def test_every_switch_writes_or_warns(case):
    OUTPUT.write_text(output_file([1] * 22 + [2] + [1] * 6, "out/a.", ".x"))
    said = " ".join(call(f"-ind {PROG} -mceval").warnings)
    assert re.findall(r"Switch (\d+) ", said) == ["15", "16", "17", "29"]
    assert re.findall(r"(\w+).mcmc has no values", said) == ["ssbwerr", "migration"]
    assert len(list(Path("out").glob("a.*.mcmc.x"))) == 19
    assert Path("out/a.migration.mcmc").exists()

    def our_run(name):
        return rows(f"out/a.{name}.mcmc.x")

    tables = np.loadtxt("all.mcmc", skiprows=6).reshape(DRAWS, 5, 92, 10)
    numbers, catch_weights, stock_weights, _, f = tables.swapaxes(0, 1)
    deaths = f + 0.2
    for name, expected in {
        "n3": numbers[..., 2],
        "f": f[..., 3:7].mean(axis=-1),
        "refbio1": (numbers * stock_weights)[..., 2:].sum(axis=-1) / 1e6,
        "catch": (numbers * f / deaths * -np.expm1(-deaths) * catch_weights).sum(axis=-1) / 1e6,
        "relssb": our_run("ssb") / our_run("ssb")[:, [42]],
    }.items():
        assert np.allclose(our_run(name), expected, rtol=1e-4), name
    assert np.allclose(
        np.exp(np.log(our_run("effort")).mean(axis=1)), our_run("parameter")[:, 3], 1e-4
    )
    assert our_run("implementationerror").std() == pytest.approx(0.1, rel=0.1)
    # The objective of a normal posterior's draws lies half its 119 parameters above the least.
    assert our_run("likelihood")[:, 0].mean() == pytest.approx(-897.9 + 119 / 2, abs=5)


@pytest.mark.slow
def test_calls_run_at_once_from_an_empty_cache(case, tmp_path):
    for n in range(3):
        Path(f"out{n}").write_text(output_file([1] + [0] * 22 + [1] + [0] * 5, suffix=f".{n}"))
        Path(f"prog{n}").write_text(Path(PROG).read_text().replace(f"\n{OUTPUT}", f"\nout{n}"))
    cache = {"MUPPY_CACHE_DIR": str(tmp_path / "cache")}
    with ThreadPoolExecutor() as pool:
        done = pool.map(lambda n: command("-ind", f"prog{n}", "-mceval", env=cache), range(3))
    assert [run.returncode for run in done] == [0, 0, 0]
    assert len({Path(f"ssb.mcmc.{n}").read_text() for n in range(3)}) == 1
    assert Path("all.mcmc").read_text().count("#iter") == DRAWS
    assert not list(Path().glob(".muppy-*"))


@pytest.mark.slow
def test_only_the_future_and_the_output_may_differ(case):
    OUTPUT.write_text(output_file([1]))
    call(f"-ind {PROG} -mceval")
    before = rows("ssb.mcmc")
    edit(Path("prognosis.dat"), "3       # Selection", "5       # Selection")
    edit(Path("prognosis.dat"), "1\t# IceFishYear", "0\t# IceFishYear")
    edit(OUTPUT, " 4 7 ", " 3 8 ")
    Path("../Files/ProgWts.dat").unlink()
    call(f"-ind {PROG} -mceval")
    assert (rows("ssb.mcmc")[:, :42] == before[:, :42]).all()
    assert (rows("ssb.mcmc")[:, 45] != before[:, 45]).any()

    survey = Path("../Files/marsurveydata.dat")
    survey.write_text(re.sub(r"(?m)^(2000\s+3\s+)", r"\g<1>1", survey.read_text()))
    edit(Path("../Files/stockparameters.dat"), "0.2", "0.25")
    with pytest.raises(
        InputError, match=r"another fit: natural_mortality.* was 0.2 and is 0.25.*of survey"
    ):
        call(f"-ind {PROG} -mceval")
    assert not list(Path().glob("*.mcmc"))


@pytest.mark.slow
def test_simulate_writes_the_same_files(case):
    muppy.simulate(PROG, out="run", method="normal", iterations=20, years=50)
    for sample in Path("expected").glob("*.mcmc"):
        ours = Path("run", sample.name).read_text()
        assert ours.splitlines()[0] == sample.read_text().splitlines()[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        (struct.pack("<i122d", 122, *range(122)), "cannot use Muppet's draws"),
        (b"PK\3\4 cut short", "damaged"),
    ],
    ids=["absent", "muppets", "damaged"],
)
def test_other_draws_are_refused(unsampled, content, message):
    if content:
        Path("muppet.psv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        call(f"-ind {PROG} -mceval")


def test_a_bad_file_leaves_no_earlier_results_of_the_same_names(unsampled):
    OUTPUT.write_text(output_file([1], suffix=".a"))
    for name in ("ssb.mcmc.a", "ssb.mcmc.b", "prognosis.dat"):
        Path(name).write_text("old")
    with pytest.raises(InputError, match=r"prognosis\.dat"):
        call(f"-ind {PROG} -mceval")
    assert [path.name for path in Path().glob("*.mcmc*")] == ["ssb.mcmc.b"]


def test_the_names_are_found_in_both_layouts():
    cases = shared("muppet-cases")
    controls = [path for path in cases.rglob("*.opt*") if (path.parent / "expected").is_dir()]
    assert len(controls) > 8
    for control in controls:
        tables = read_control(control).values["muppet_tables"]
        assert affixes_of(control) == (tables["prefix"], tables["suffix"])


def test_a_file_without_switch_23_is_read_by_position_with_a_warning(unsampled):
    document = read_control(Path(PROG))
    tables = document.values["muppet_tables"]
    assert tables["simulation_files"][-1] == "weighterror"
    assert tables["simulation_tables"] == ["catch_weights"]
    assert any("28 of the 29 switches" in warning for warning in document.warnings)


def test_counts_that_keep_no_draws_or_too_many(unsampled):
    assert "keeps no draws" in read_call(["-mcmc", "100"]).warnings[0]
    with pytest.raises(InputError, match="Raise -mcsave"):
        call(f"-ind {PROG} -mcmc 1e6 -mcsave 1")
