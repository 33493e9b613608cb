"""Each job takes a mapping in place of its settings file, so that a notebook needs no file."""

from pathlib import Path

import pandas as pd
import pytest
import yaml
from support import ROOT, SAITHE

import muppy

EXAMPLE = ROOT / "muppy" / "example"
FILE = EXAMPLE / "settings.yaml"
VPA = {"vpa": {"terminal_f": 0.2, "oldest_f": {"mean_of": 3}}}
CLOSED_LOOP = {
    "closed_loop": True,
    "method": "normal",
    "harvest_rates": [0.2],
    "iterations": 2,
    "years": 3,
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def settings():
    """The example's settings, with a frame for each table."""
    values = yaml.safe_load(FILE.read_text(encoding="utf-8"))
    values["data"] = {key: pd.read_csv(EXAMPLE / name) for key, name in values["data"].items()}
    values["surveys"]["spring"]["data"] = pd.read_csv(EXAMPLE / "survey.csv")
    return values


def assert_same_tables(held, written):
    assert held.tables.keys() == written.tables.keys() != set()
    for name in written.tables:
        pd.testing.assert_frame_equal(held.frame(name), written.frame(name), check_exact=True)


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_a_stock_from_frames_alone_is_that_from_files(settings):
    held, written = muppy.assess(settings), muppy.assess(FILE)
    assert held.headline == written.headline
    assert_same_tables(held, written)
    assert_same_tables(*(muppy.forecast(run, harvest_rate=0.15) for run in (held, written)))
    assert not list(Path().iterdir())


@pytest.mark.slow
def test_its_result_makes_a_report(settings):
    result = muppy.assess(settings)
    muppy.report(result, out="report")
    page = Path("report", "report.html").read_text(encoding="utf-8")
    assert f"{result.headline['tac']:.1f}" in page
    assert "data frame" in page


@pytest.mark.parametrize(
    ("job", "options"),
    [
        ("check", {}),
        ("retro", {"peels": 1}),
        ("diagnose", {"only": ["residuals"]}),
        ("sample", {"method": "normal", "draws": 20}),
        ("refpoints", {"overrides": {"refpoints": {"draws": 40, "years": 100, "f_steps": 11}}}),
        ("vpa", {"overrides": VPA}),
    ],
)
def test_each_job_gives_what_it_does_from_files(settings, job, options):
    assert_same_tables(*(getattr(muppy, job)(given, **options) for given in (settings, FILE)))
    assert not list(Path().iterdir())


@pytest.mark.slow
def test_a_closed_loops_assessors_start_from_the_mapping(settings):
    assessor = {"simulation.assessor": {"method": "xsa", "xsa": {"q_flat_from_age": 6}}}
    held = muppy.simulate(settings | assessor, **CLOSED_LOOP)
    assert_same_tables(held, muppy.simulate(FILE, overrides=assessor, **CLOSED_LOOP))
    assert not list(Path().iterdir())


def test_its_data_convert_to_lowestoft(settings):
    muppy.convert(settings, out="held", to="lowestoft")
    muppy.convert(FILE, out="written", to="lowestoft")
    assert files_in("held") == files_in("written") != {}
    with pytest.raises(muppy.InputError, match=r"^the settings mapping: .* add --to lowestoft"):
        muppy.convert(settings, out="yaml")


def test_an_ensemble_needs_no_file(settings):
    doubled = settings["surveys"]["spring"]["data"].set_index("year")
    doubled.loc[2021] *= 2
    models = {"high survey": {"surveys.spring.data": doubled}}
    result = muppy.ensemble({"base": settings, "models": models}, peels=0)
    base, high = result.tables["ensemble"]["tac"]
    assert base == pytest.approx(muppy.assess(FILE).headline["tac"])
    assert high == pytest.approx(muppy.assess(settings | models["high survey"]).headline["tac"])
    assert high > 1.02 * base
    assert not list(Path().iterdir())


def test_overrides_go_on_top_and_the_mapping_stays(settings):
    result = muppy.check(settings, overrides={"years.first": 1985})
    assert result.headline["years"] == [1985, 2020]
    assert settings["years"] == {"first": 1980, "last": 2020}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"selecton": {"flat_from_age": 9}}, "selecton: unknown key. Did you mean 'selection'"),
        ({"surveys.spring.weight": -1}, "surveys.spring.weight: expected greater than"),
        ({"years": None}, "years: this setting is required"),
        ({"data.landings": "absent.csv"}, "data.landings: there is no file absent.csv"),
        ({"catch.sigma_pattern": [1, 2]}, "catch.sigma_pattern: 2 values for ages 3 to 14"),
    ],
)
@pytest.mark.parametrize("extends", [False, True])
def test_a_bad_key_is_placed_in_the_mapping(settings, extends, changes, message):
    with pytest.raises(muppy.InputError, match=f"^the settings mapping: {message}") as error:
        muppy.check(({"extends": SAITHE} if extends else settings) | changes)
    assert "--set" not in str(error.value)


def test_a_bad_key_of_the_assessors_is_placed_in_the_mapping(settings):
    message = r"^the settings mapping: simulation\.assessor: selection\.flat: unknown key"
    with pytest.raises(muppy.InputError, match=message):
        muppy.simulate(settings | {"simulation.assessor.selection.flat": 9}, **CLOSED_LOOP)


@pytest.mark.parametrize("under", ["", "simulation.assessor."])
def test_an_unused_key_is_placed_in_the_mapping(settings, under):
    settings[f"{under}selection.slope"] = 2
    message = rf"the settings mapping: {under.replace('r.', 'r: ')}selection\.slope has no effect"
    with pytest.raises(muppy.InputError, match=message) as error:
        muppy.simulate(settings, strict=True, **CLOSED_LOOP)
    assert "--set" not in str(error.value)


def test_settings_of_another_type_are_refused(settings):
    with pytest.raises(muppy.InputError, match="a DataFrame cannot be the settings"):
        muppy.check(settings["data"]["catch"])


@pytest.mark.parametrize("job", ["forecast", "report"])
def test_a_job_that_starts_from_a_run_says_so(settings, job):
    with pytest.raises(muppy.InputError, match=r"a dict cannot be a run.*muppy\.assess"):
        getattr(muppy, job)(settings)
