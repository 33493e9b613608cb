"""`convert` finds the units of Lowestoft files, or says that it has guessed."""

from itertools import product

import numpy as np
import pytest
from support import problem_of

import muppy
from muppy.formats.lowestoft.stock import read_lowestoft
from muppy.formats.lowestoft.titles import fish_in_unit, grams_in_unit, tonnes_in_unit
from muppy.readers.log import Log

FISH = {"numbers": 1, "thousands": 1e3, "millions": 1e6, "hundreds": 100}
GRAMS, TONNES = {"g": 1, "kg": 1e3}, {"t": 1, "kt": 1e3}
SHAPE = np.array([[3.1, 4.3, 2.2, 1.1], [2.7, 4.9, 2.3, 0.9], [3.3, 3.7, 2.9, 1.3]]) / 1.0137
GROWTH = np.array([0.2, 0.5, 0.8, 1.0])
# The heaviest fish in grams, M, and about the yearly catch in tonnes.
STOCKS = {"cod": (11e3, 0.2, 5e4), "herring": (380, 0.15, 8e5), "sprat": (14, 0.6, 2e5)}
STOCKS |= {"sole": (900, 0.1, 600), "tuna": (3e5, 0.1, 2e4)}


def write(path, title, code, table):
    rows = "\n".join(" ".join(f"{value:.9g}" for value in row) for row in np.atleast_2d(table))
    shape = 5 if code in (1, 21) else 2 if np.ndim(table) == 1 else 1
    path.write_text(f"{title}\n1 {code}\n2001 2003\n1 4\n{shape}\n{rows}\n", encoding="utf-8")


def write_stock(folder, stock, numbers, weight, landings, titles=("", "", "")):
    """The files in these units, and the true catch in tonnes."""
    heaviest, m, tonnes = STOCKS[stock]
    grams, fish = GROWTH * heaviest, SHAPE * tonnes * 1e6 / (6 * heaviest)
    write(folder / "cn.dat", f"Catch in numbers {titles[0]}", 2, fish / FISH[numbers])
    write(folder / "cw.dat", f"Catch weights {titles[1]}", 3, grams / GRAMS[weight])
    write(folder / "nm.dat", "M", 5, np.full(4, m))
    write(folder / "mo.dat", "Maturity", 6, np.ones(4))
    (folder / "la.dat").unlink(missing_ok=True)
    if landings:
        landed = (fish @ grams)[:, None] / 1e6 / TONNES[landings]
        write(folder / "la.dat", f"Landings {titles[2]}", 1, landed)
    return fish @ grams / 1e6


def unit_warnings(warnings):
    return [notice for notice in warnings if notice.code == "unit-in-doubt"]


@pytest.mark.parametrize(
    ("parse", "scale", "titles"),
    [
        (fish_in_unit, 1e3, "Thousands|('000)|(000s)|in 1000s|x1000|1,000 fish|10^3|10³|1e3|NE3"),
        (fish_in_unit, 1e3, "Numbers*10**-3|thousands of individuals|(’000) 1985-2000|000's"),
        (fish_in_unit, 1e6, "(millions)|10^6|(units : Millions )|x 1 000 000|N in mill.|10**6"),
        (fish_in_unit, 1, "(individuals)|single fish|(units : 1 )"),
        (fish_in_unit, None, "Catch in numbers|WG 2000|cn_00001|below 1000 m|27.3.a 1963-2000"),
        (grams_in_unit, 1, "(g)|grams|in g|[g]|Weight, g|(units : g )|g|grammes|Mean weight (gr)"),
        (grams_in_unit, 1e3, "(Kg)|kilograms|in kg)|weca_kg|Cod in 7.g (kg)|kilogrammes|kilos"),
        (
            grams_in_unit,
            None,
            "Sole in 7.f, g|Cod VIIg|27.7.e-g|Sole 7 f and g|kg or grams|program",
        ),
        (tonnes_in_unit, 1, "(t)|tonnes|in tons|(metric tons)|(mt)|Landings, t"),
        (tonnes_in_unit, 1e3, "kt|thousand tonnes|('000 t)|1000 t|10^3 t|kilotonnes|000 tonnes"),
        (tonnes_in_unit, 1e3, "kilo tonnes|(1000t)|ktonnes|thousands of tons"),
        (tonnes_in_unit, None, "Cod in 4T|Landings 2000"),
    ],
)
def test_titles(parse, scale, titles):
    assert {title: parse(title) for title in titles.split("|")} == dict.fromkeys(
        titles.split("|"), scale
    )


@pytest.mark.slow
@pytest.mark.parametrize("stock", STOCKS)
def test_no_combination_is_wrong_without_a_warning(tmp_path, stock):
    for *units, said in product(list(FISH)[:3], GRAMS, [*TONNES, None], range(8)):
        words = [{"numbers": "individuals"}.get(unit, unit) for unit in units]
        titles = [f"({word})" if said >> n & 1 else "" for n, word in enumerate(words)]
        tonnes, log = write_stock(tmp_path, stock, *units, titles), Log()
        is_right = np.allclose(read_lowestoft(tmp_path, {}, log).catch_tonnes, tonnes)
        assert is_right or unit_warnings(log.warnings), (units, titles)
        if (titles[0] and titles[1]) or (units[2] and titles[2]):
            assert is_right, (units, titles)
        if all(titles):
            assert not log.warnings


def test_a_title_is_overruled_aloud_and_set_settles_it(tmp_path):
    tonnes = write_stock(tmp_path, "cod", "thousands", "g", "t", ("('000)", "(kg)", "(t)"))
    result = muppy.convert(tmp_path, out=tmp_path / "a")
    assert list(result.headline["catch_tonnes"].values()) == pytest.approx(tonnes)
    assert f"{tonnes[0]:,.0f}" in str(result)
    (warning,) = unit_warnings(result.warnings)
    assert "cw.dat says kg" in warning
    assert "--set units.weight=g" in warning
    result = muppy.convert(tmp_path, out=tmp_path / "b", overrides=["units.weight=g"])
    assert not unit_warnings(result.warnings)
    assert "overrules the title" in " ".join(result.headline["notes"])


def test_set_wins_and_drives_the_rest(tmp_path):
    tonnes = write_stock(tmp_path, "herring", "millions", "kg", "kt")
    assert unit_warnings(muppy.convert(tmp_path, out=tmp_path / "a").warnings)
    result = muppy.convert(tmp_path, out=tmp_path / "b", overrides=["units.numbers=millions"])
    assert result.headline["units"] == {"numbers": "millions", "weight": "kg", "landings": "kt"}
    stock = problem_of(tmp_path / "b" / "settings.yaml").stock
    assert stock.landings == pytest.approx(tonnes / 1e3)
    assert stock.reported_landings == pytest.approx(tonnes / 1e3)
    with pytest.raises(muppy.InputError, match=r"--set units.numbers=lots: .*'thousands'"):
        muppy.convert(tmp_path, out=tmp_path / "c", overrides=["units.numbers=lots"])


def test_each_file_has_its_own_unit(tmp_path):
    tonnes = write_stock(tmp_path, "cod", "hundreds", "kg", "kt", ("(hundreds)", "(kg)", "(kt)"))
    (tmp_path / "cn.dat").rename(tmp_path / "lanum.dat")
    write(tmp_path / "dinum.dat", "Discards (millions)", 22, np.ones((3, 4)))
    write(tmp_path / "wedi.dat", "Discard weights (grams)", 23, np.full(4, 2000))
    write(tmp_path / "sw.dat", "Stock weights", 4, GROWTH * 10e3)
    (tmp_path / "cw.dat").rename(tmp_path / "wela.dat")
    assert not unit_warnings(muppy.convert(tmp_path, out=tmp_path / "out").warnings)
    stock = problem_of(tmp_path / "out" / "settings.yaml").stock
    assert stock.landings == pytest.approx(tonnes / 1e3 + 8)
    assert stock.reported_landings == pytest.approx(stock.landings)
    assert stock.biology.stock_weights[0] == pytest.approx(GROWTH * 10e3)
