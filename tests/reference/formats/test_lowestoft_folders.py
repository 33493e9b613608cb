"""Which files of a Lowestoft folder are used, and what is said of the rest."""

import shutil

import numpy as np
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


def unused(result):
    lists = [note for note in result.headline["notes"] if note.startswith("Not used: ")]
    return set(lists[0].removeprefix("Not used: ").split("; ")) if lists else set()


@BOTH_READERS
def test_landings_stand_for_the_years_without_catch_at_age(tmp_path, method):
    inputs, result = converted(copy_of("landings-without-ages", tmp_path), tmp_path, method)
    assert inputs.stock.landings[10:13] == pytest.approx([26.945, 17.611, 22.297])
    assert not unused(result)
    assert not warned(result, "data-filled-in")


@BOTH_READERS
@pytest.mark.parametrize("source", ["", "index.txt"])
def test_every_file_is_used_or_named(tmp_path, method, source):
    folder = copy_of("index-with-stars", tmp_path)
    extra = {f"note_{number}.txt" for number in range(25)} | {"dw.dat", "cn_old.dat", "diton.txt"}
    for name in extra:
        shutil.copyfile(folder / "cw.dat", folder / name)
        edit(folder / name, "\n1 3\n", "\n1 99\n")
    (folder / "plots").mkdir()
    inputs, result = converted(folder / source, tmp_path, method)
    assert unused(result) == extra | {"plots/"} | {"index.txt"} - {source}
    assert len(inputs.stock.surveys) == 2


@BOTH_READERS
@pytest.mark.parametrize("weights", [["cw.dat"], ["cw_00001.dat", "cw_00002.dat"]])
def test_a_sum_of_fleets_is_named_and_never_taken_for_the_total(tmp_path, method, weights):
    folder = copy_of("index-with-stars", tmp_path)
    for old, names in (
        ("cn.dat", ["cn_00001.dat", "cn_00002.dat", "cn_sum.dat"]),
        ("cw.dat", weights),
    ):
        text = (folder / old).read_text()
        (folder / old).unlink()
        for name in names:
            (folder / name).write_text(text)
    inputs, result = converted(folder, tmp_path, method)
    assert "cn_sum.dat is left out" in warned(result, "data-left-out")
    assert inputs.stock.catch[0, 0] == pytest.approx(2 * 1121.85)
    if method:
        (folder / "model.cfg").write_text("$obsCorStruct\n" + '"ID" ' * 5)
        with pytest.raises(muppy.InputError, match=r"cn_sum.dat: muppy fits no sum"):
            converted(folder, tmp_path, method)


@BOTH_READERS
@pytest.mark.parametrize("name", ["diton.txt", "caton.txt", "STOCKLA.DAT"])
@pytest.mark.parametrize("content", [None, b"\0\1", b"Tonnes\n1 1\n1998 2022\n1 7\n5\n100\n"])
def test_a_damaged_optional_file_is_warned_of(tmp_path, method, name, content):
    folder = copy_of("stray-note", tmp_path)
    path = (folder / "diton.txt").rename(folder / name)
    path.write_bytes(content or path.read_bytes())
    (folder / "index").write_text("\n".join(["Stock\n1", *(p.name for p in folder.iterdir())]))
    for source in [folder / "index", folder][: 1 if name == "STOCKLA.DAT" else 2]:
        result = converted(source, tmp_path, method)[1]
        assert f"{name} is left out, as it cannot be read" in warned(result, "data-left-out")


def test_a_damaged_file_of_biology_is_refused(tmp_path):
    folder = copy_of("stray-note", tmp_path)
    (folder / "diton.txt").replace(folder / "sw.dat")
    with pytest.raises(muppy.InputError, match=r"sw.dat, line 1: expected a title"):
        converted(folder, tmp_path)


def change_table(path, change):
    """Rewrite a file with a row a year, with the last year that the new table reaches."""
    lines = path.read_text().splitlines()
    table, first = change(np.loadtxt(lines[5:])), int(lines[2].split()[0])
    lines[2] = f"{first} {first + len(table) - 1}"
    np.savetxt(path, table, "%.9g", header="\n".join(lines[:5]), comments="")


@BOTH_READERS
def test_a_share_just_above_1_is_read_with_a_note(tmp_path, method):
    folder = copy_of("seven-ages", tmp_path)
    change_table(folder / "lf.dat", lambda lf: np.where(np.arange(7) < 2, 0.5, lf * 0 + 1.0008))
    change_table(folder / "mo.dat", lambda mo: np.where(np.arange(7) == 6, 1.0008, mo))
    inputs, result = converted(folder, tmp_path, method)
    assert inputs.stock.split.landed_fraction.max() == inputs.stock.biology.maturity.max() == 1
    assert notes(result).count("as 1, though written as up to 1.0008") == 2

    edit(tmp_path / "out/data/maturity.csv", ",1\n", ",1.0008\n")
    stock = read_inputs(tmp_path / "out/settings.yaml").stock
    assert stock.biology.maturity.max() == 1
    assert any("up to 1.0008" in note for note in stock.notes)

    edit(folder / "mo.dat", "1.0008", "1.02")
    with pytest.raises(muppy.InputError, match=r"is 1.02. Give a share"):
        converted(folder, tmp_path, method)


@BOTH_READERS
def test_m_that_ends_a_year_early_is_repeated_with_a_note(tmp_path, method):
    folder = copy_of("index-with-stars", tmp_path)
    change_table(folder / "nm.dat", lambda m: m[:-2] + np.arange(24)[:, None] / 1e3)
    inputs, result = converted(folder, tmp_path, method)
    m = inputs.stock.biology.natural_mortality
    assert len(m) == 25
    assert m[-1, 0] == m[-2, 0] > m[-3, 0]
    assert "nm.dat ends in 2021, and that row stands for 2022 too" in notes(result)
    change_table(folder / "nm.dat", lambda m: m[:-1])
    with pytest.raises(muppy.InputError, match="natural_mortality for 2021, age 1 is missing"):
        converted(folder, tmp_path, method)


def test_biology_may_lack_a_last_year_that_only_a_survey_has(tmp_path):
    folder = copy_of("index-with-stars", tmp_path)
    change_table(folder / "cn.dat", lambda catch: np.vstack([catch, -np.ones(7)]))
    for name in ("nm.dat", "mo.dat"):
        change_table(folder / name, lambda table: table[:-1])
    assert notes(converted(folder, tmp_path, "state_space")[1]).count("stands for 2023") == 2
