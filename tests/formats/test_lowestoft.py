"""Lowestoft files in and out."""

import numpy as np
import pytest
from conversion import converted
from support import SAITHE, edit, problem_of

import muppy

HEAD = "Title\n1 {}\n2000 2003\n1 3\n{}\n"
SMALL = {
    "a.txt": HEAD.format(2, 1) + "10 20 5 # 2000\n12 18 6 0 0\n9 22\n4\n11 19 7\n",
    "b.txt": HEAD.format(3, 2) + "1, 2, 3\n",
    "c.txt": HEAD.format(5, 3) + "0.2\n",
    "d.txt": HEAD.format(6, 2) + "0 0.5 1\n",
    "e.txt": "Fleets\n105\n2001 survey\n2001 2004\n1 1 0.2 0.4\n1 2\n"
    "2 8 4\n4 8 NA\n1 3 -1\n0.5 3 1\n",
}


@pytest.fixture
def small(tmp_path):
    for name, text in SMALL.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_shapes_codes_and_effort(small):
    problem = converted(small, small / "out")[0]
    stock, survey = problem.stock, problem.settings.surveys["2001_survey"]
    assert stock.catch.tolist() == [[10, 20, 5], [12, 18, 6], [9, 22, 4], [11, 19, 7]]
    assert stock.biology.stock_weights[-1].tolist() == [1000, 2000, 3000]
    assert (stock.biology.natural_mortality == 0.2).all()
    expected = [[4, 2], [2, np.nan], [3, np.nan], [6, 2]]
    np.testing.assert_array_equal(stock.surveys["2001_survey"].values[1:], expected)
    assert (survey.f_before, survey.in_assessment_year) == (0.3, True)


def test_an_index_file_from_dos_and_numbers_in_millions(small):
    (small / "f.txt").write_text(HEAD.format(1, 5) + "65000 66000 65000 70000\n")
    (small / "index").write_text("Stock\n1\nC:\\VPA\\A.TXT\nf.txt\nd.txt\nc.txt\nb.txt\n")
    problem, result = converted(small / "index", small / "out")
    assert problem.stock.landings == pytest.approx([65, 66, 65, 70])
    assert list(problem.stock.surveys) == ["2001_survey"]
    assert "taken to be in millions" in result.warnings[0]
    with pytest.raises(muppy.InputError, match="muppy convert"):
        muppy.assess(small / "index")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("a.txt", "11 19 7\n", "", r"a.txt, line 9: 3 rows of values, but .* promises 4"),
        ("a.txt", "10 20 5", "10 x 5", r"a.txt, line 6: 1 values before 'x', but expected 3"),
        ("c.txt", "\n3\n", "\n4\n", "c.txt, line 5: the shape code is 4"),
        ("c.txt", "1 5", "1 6", "c.txt and .*d.txt both hold the maturity"),
        ("d.txt", "0.5", "50", "d.txt, line 6: maturity for 2000, age 2 is 50"),
        ("d.txt", "1 6", "1 99", "no file of maturity"),
        ("b.txt", "2,", "-1,", "b.txt, line 6: catch_weights for 2000, age 2 is missing"),
        ("e.txt", "0.2 0.4", "3 4", "e.txt, line 5: .* shares of the year"),
    ],
)
def test_faults_are_named(small, file, old, new, message):
    edit(small / file, old, new)
    with pytest.raises(muppy.InputError, match=message):
        muppy.convert(small, out=small / "out")
    assert not (small / "out").exists()


def test_there_and_back(tmp_path):
    warnings = muppy.convert(SAITHE, out=tmp_path / "sam", to="lowestoft").warnings
    old, new = problem_of(SAITHE).stock, converted(tmp_path / "sam", tmp_path / "back")[0].stock
    np.testing.assert_array_equal(new.catch, old.catch[:, 1:])
    np.testing.assert_array_equal(new.surveys["spring"].values, old.surveys["spring"].values)
    for back, there in zip(new.biology, old.biology, strict=True):
        np.testing.assert_allclose(back, there[:, 1:])
    assert new.future.maturity[0].tolist() == old.future.maturity[0, 1:].tolist()
    assert "Migrations are left out." in warnings


def test_copied_fleets_grams_and_commas(small):
    (small / "old.txt").write_text(SMALL["e.txt"])
    (small / "b.txt").write_text("Title\n1,3\n2000,2003\n1,3\n2\n1000 2000 3000\n")
    problem, result = converted(small, small / "out")
    assert list(problem.stock.surveys) == ["2001_survey"]
    assert problem.stock.biology.catch_weights[0].tolist() == [1000, 2000, 3000]
    for words in ("repeats an earlier one", "taken to be in grams"):
        assert words in " ".join(result.warnings)


def test_age_0_in_the_assessment_year_is_kept(small):
    for name in "abcd":
        edit(small / f"{name}.txt", "2003\n1 3", "2003\n0 2")
    edit(small / "e.txt", "0.4\n1 2", "0.4\n0 1")
    problem = converted(small, small / "out")[0]
    assert problem.stock.surveys["2001_survey"].values[-1].tolist() == [6, 2]
