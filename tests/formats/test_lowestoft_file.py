"""One Lowestoft file: its commas, and SAM's blocks in its comments."""

import pytest

from muppy.errors import InputError
from muppy.formats.lowestoft.files import LowestoftFile
from muppy.readers.log import Log

TABLE = "Catch\n1 2\n2000 2002\n1 2\n{}\n"
FLEET = "Surveys\n101\nSpring\n2000 2002\n1 1 {}\n"


def values_of(text, tmp_path, log=None):
    (tmp_path / "file.dat").write_text(text)
    file, log = LowestoftFile(tmp_path / "file.dat"), log or Log()
    table = file.fleets(log)[0] if file.is_tuning else file.table("catch", log)
    return table.values.ravel().tolist()


@pytest.mark.parametrize("space", [" ", "\t"])
@pytest.mark.parametrize(
    "text",
    [
        TABLE.format(1) + "5434.2373 12.5\n1998.2022 7\n3.25 4\n",
        TABLE.format(5) + "1998.2003\n2100.5\n1800.3\n",
        TABLE.format(5) + "0.2\n0.25\n1\n",
        TABLE.format(3) + "1998.2003\n",
        FLEET.format("0.1 0.3") + "1 2\n5434.2373 1.5 2\n1 2 3\n1 2 3.5\n",
        FLEET.format("0 0") + "-1 -1\n1 311.72\n1 366.7\n1 250.25\n",
    ],
)
def test_decimal_commas_are_read(text, space, tmp_path):
    text, log = text.replace(" ", space), Log()
    assert values_of(text.replace(".", ","), tmp_path, log) == values_of(text, tmp_path)
    assert not log.warnings


@pytest.mark.parametrize("header", [TABLE, TABLE.replace(" ", ",")])
@pytest.mark.parametrize("rows", ["1.5,2\n3,4\n5,6\n", "1.5, 2\n3, 4\n5, 6\n"])
def test_commas_between_values_are_read(header, rows, tmp_path):
    assert values_of(header.format(1) + rows, tmp_path) == [1.5, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("block", ["#'@weight", "#' @cov", "##'@cov-weight 1 2", "#'@cor"])
@pytest.mark.parametrize(
    "text", [TABLE.format(2) + "1\t2\n", FLEET.format("0 0") + "-1 -1\n1 3\n1 4\n1 5\n"]
)
def test_a_block_that_changes_sams_fit_is_refused_by_name(block, text, tmp_path):
    name, line = block.split("@")[1].split()[0], text.count("\n") + 1
    with pytest.raises(InputError, match=f"file.dat, line {line}: .* #'@{name}, which changes"):
        values_of(f"{text}{block}\n#' 1 2\n", tmp_path)


@pytest.mark.parametrize(("comment", "count"), [("#'@other", 1), ("# weight: ask a@b.org", 0)])
def test_another_block_is_warned_of_and_a_comment_is_not(comment, count, tmp_path):
    values_of(f"{TABLE.format(2)}1 2\n{comment}\n", tmp_path, log := Log())
    assert len(log.warnings) == count
