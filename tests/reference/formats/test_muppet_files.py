"""Muppet's files and Muppet's own call: what is read, refused and warned of."""

import numpy as np
import pytest
from support import (
    columns,
    command,
    edit,
    largest_miss,
    problem_of,
    saithe_case,
    shared,
    writable_copy,
)

import muppy


@pytest.fixture
def case(tmp_path):
    return writable_copy(saithe_case().parent, tmp_path / "case")


@pytest.mark.slow
def test_muppets_own_call_forward_then_backward(case):
    edit(case / "outputparameters.dat", "*** # prefix\n*** # postfix", "../a_\n.txt")
    assert command("-ind", "saithe.dat.opt", "-nox", cwd=case).returncode == 0
    ours, theirs = (
        columns(path, "\t")
        for path in (case.parent / "a_resultsbyyear.txt", case / "expected" / "resultsbyyear")
    )
    assert largest_miss(ours["Spawningstock"], theirs["Spawningstock"]) < 0.002
    for name in ("Noldest.dat", "Foldest.dat"):
        assert (
            largest_miss(np.loadtxt(case / name), np.loadtxt(saithe_case("vpa").parent / name))
            < 0.03
        )
    edit(case / "saithe.dat.opt", "0 # 0 forward", "1 # 0 forward")
    assert problem_of(case / "saithe.dat.opt").stock.method_tables[
        "oldest_numbers"
    ] == pytest.approx(np.loadtxt(case / "Noldest.dat"))
    assert command("-nox", "-ind", "saithe.dat.opt", cwd=case).returncode == 0


@pytest.mark.slow
def test_a_prefix_cannot_leave_the_output_folder(case):
    edit(case / "outputparameters.dat", "*** # prefix", "../../x_")
    result = muppy.assess(case / "saithe.dat.opt", out=case / "out")
    assert [path.parent.name for path in case.parent.rglob("x_resultsbyyear")] == ["out"]
    assert any("prefix" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (
            "stockparameters.dat",
            "7 # migration ages",
            "",
            "stockparameters.dat, line 6: the file ends here, but expected the age of the "
            "migration in 1991",
        ),
        (
            "saithe.dat.opt",
            "survey.dat",
            "none.dat",
            "line 37: expected the data file of survey 1, but there is no file",
        ),
        ("saithe.dat.opt", "icesaithe # stock name", "", "line 5: expected the stock name"),
        ("saithe.dat.opt", "0 # closed loop", "1", "closed loop is not supported"),
        ("saithe.dat.opt", "1 # type", "2", "survey type 2"),
        (
            "saithe.dat.opt",
            "0 # M by year",
            "1",
            "catchandstockdata.dat, line 2: 7 values, but expected 8",
        ),
        ("prognosis.dat", "33 # rule", "7", "muppy simulate --closed-loop"),
        ("optim.dat", "-1 # logistic selection phase", "1", "2 forms of selection"),
        ("optim.dat", "2 # q phase", "-1", "catchability that is not estimated"),
        (
            "surveypar.dat",
            "0.2 # share of M",
            "x",
            "surveypar.dat, line 2: expected the share of M",
        ),
        ("survey.dat", "1985\t3\t0.57", "1985\t3", "survey.dat, line 3: 2 values, but expected 3"),
    ],
)
def test_faults_name_the_file_the_line_and_the_value(case, file, old, new, words):
    edit(case / file, old, new)
    with pytest.raises(muppy.InputError) as error:
        muppy.check(case / "saithe.dat.opt")
    assert words in str(error.value)


def test_line_breaks_and_an_end_marker_mean_what_they_do_in_muppet(case):
    before = muppy.check(case / "saithe.dat.opt").headline["fingerprint"]
    edit(case / "survey.dat", "0.59\n1985\t3", "0.59 1985\n3")
    with (case / "survey.dat").open("a") as file:
        file.write("\n9999 0 0\n2000 5 77\n")
    assert muppy.check(case / "saithe.dat.opt").headline["fingerprint"] == before


@pytest.mark.parametrize(
    ("code", "stabiliser"), [(31, "down_only"), (34, "up_only"), (32, "steep")]
)
def test_rules_that_no_case_covers(case, code, stabiliser):
    edit(case / "prognosis.dat", "33 # rule", str(code))
    edit(
        case / "prognosis.dat",
        "1 # reference biomass by age\n-4 # from age 4, catch weights\n0 # trigger on SSB",
        "0 45",
    )
    if code == 32:
        edit(case / "prognosis.dat", "61 # Btrigger", "61 300 500")
        edit(case / "prognosis.dat", "0.2 # harvest rate", "0.2 0.3")
    management = problem_of(case / "saithe.dat.opt").model.management
    assert (management.rule.stabiliser.form, management.reference.length, management.last_tac) == (
        stabiliser,
        45,
        78.574,
    )
    if code == 32:
        assert list(management.rule.upper_level) == [0.3, 300, 500]


def test_survey_residual_file_is_added_to_the_index(case):
    (case / "surveyresid.dat").write_text("1985 2 0.41\n1985 4 -1\n")
    assert problem_of(case / "saithe.dat.opt").stock.surveys["icesmb"].values[
        5, :3
    ] == pytest.approx([1.0, 0.57, 2.1])


@pytest.mark.parametrize(
    ("control", "slip"),
    [
        ("cod/smx/icecod.dat.opt.final", "reuse_survey_residuals"),
        ("mackerel/GeoMean2Periods/mackerel.dat.opt.final", "skip_last_tag_row"),
        ("saithe-2021/plus/saithe.dat.opt", "plus_group_ssb_weight_from_catch"),
    ],
)
def test_each_kept_slip_warns_and_its_setting_corrects_it(control, slip):
    path, correction = shared("muppet-cases", control), f"muppet_slips.{slip}=false"
    assert any(correction in text for text in muppy.check(path).warnings)
    assert not any(slip in text for text in muppy.check(path, overrides=[correction]).warnings)
    assert not any(slip in text for text in muppy.check(saithe_case()).warnings)
