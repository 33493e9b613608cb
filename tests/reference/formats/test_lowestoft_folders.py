"""Which files of a Lowestoft folder are used, and what is said of the rest."""

import pytest
from support import edit, shared, writable_copy

import muppy
from muppy.formats.documents import read_inputs

BOTH_READERS = pytest.mark.parametrize("method", [None, "state_space"])


def copy_of(name, tmp_path):
    return writable_copy(shared("faults", "lowestoft", name), tmp_path / "data")


def converted(source, tmp_path, method=None, *overrides):
    result = muppy.convert(source, out=tmp_path / "out", method=method, overrides=overrides)
    return read_inputs(tmp_path / "out/settings.yaml"), result


def notes(result):
    return "\n".join(result.headline["notes"])


def warned(result, code):
    return "\n".join(warning for warning in result.warnings if warning.code == code)


@BOTH_READERS
@pytest.mark.parametrize("absent", ["", "CN CW", "CW", "LN", "DN"])
def test_the_weights_of_landings_and_discards_go_with_their_numbers(tmp_path, method, absent):
    folder = copy_of("landings-and-discards", tmp_path)
    for name in absent.split():
        (folder / f"XXX{name}.DAT").unlink()
    stock = converted(folder, tmp_path, method)[0].stock
    catch, (share, of_landings, of_discards) = stock.catch[-1], (part[-1] for part in stock.split)
    assert catch @ (share * of_landings) / 1e6 == pytest.approx(18.666, abs=1e-3)
    assert catch @ ((1 - share) * of_discards) / 1e6 == pytest.approx(0.935, abs=1e-3)


def test_the_names_of_the_parts_come_before_their_codes(tmp_path):
    folder = copy_of("landings-and-discards", tmp_path)
    edit(folder / "XXXDN.DAT", "1 22", "1 2")
    split = converted(folder, tmp_path)[0].stock.split
    assert split.landed_fraction[0, 0] == pytest.approx(0.2)


INDEX = "Acoustic_total_biomass"


@pytest.mark.parametrize("given_by", ["--set", "model.cfg", "a later change"])
def test_an_index_keeps_its_season_however_its_kind_is_given(tmp_path, given_by):
    folder, kind = copy_of("autumn-biomass-index", tmp_path), f"surveys.{INDEX}.kind=total_biomass"
    if given_by == "model.cfg":
        (folder / "model.cfg").write_text("$keyBiomassTreat\n-1 -1 -1 5\n")
    inputs, result = converted(folder, tmp_path, "state_space", *[kind][: given_by == "--set"])
    assert bool(warned(result, "index-kind")) == (given_by == "a later change")
    assert not warned(result, "unused-setting")
    if given_by == "a later change":
        assert inputs.settings.surveys[INDEX].kind == "ssb"
        inputs = read_inputs(tmp_path / "out/settings.yaml", [kind])
    survey = inputs.settings.surveys[INDEX]
    assert survey.kind == "total_biomass"
    assert (survey.f_before, survey.m_before) == pytest.approx((0.9, 0.9))
