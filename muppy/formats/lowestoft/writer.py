"""A stock's data as Lowestoft files, under the names that SAM reads."""

import re

import numpy as np

from muppy.advice.forecast import modelled_biology
from muppy.formats.sam.data_keys import INDEX_CODES
from muppy.notices import Code, Notice
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_TITLES_AND_CODES = {
    "la": ("Catch (tonnes)", 1),
    "cn": ("Catch (thousands)", 2),
    "cw": ("Catch weights (kg)", 3),
    "lw": ("Landed weights (kg)", 3),
    "dw": ("Discard weights (kg)", 23),
    "lf": ("Landed share", 0),  # it has no code, and FLCore takes SAM's usual 2 for numbers
    "sw": ("SSB weights (kg)", 4),
    "nm": ("Natural mortality", 5),
    "mo": ("Maturity", 6),
    "pf": ("Share of F before spawning", 7),
    "pm": ("Share of M before spawning", 8),
}
# FLR tells the files apart by their codes, so lw.dat would take the place of cw.dat.
_IN_INDEX = ("la", "cn", "cw", "sw", "nm", "mo", "pf", "pm")
INDEX_FILE = "index.txt"


def _rows(table: np.ndarray, missing: str = "-1") -> list[str]:
    return [
        "\t".join(missing if np.isnan(value) else f"{value:.12g}" for value in row) for row in table
    ]


def _one_line(name: str) -> str:
    return " ".join(name.replace("#", "").split())


def _fleet_name(name: str) -> str:
    """SAM finds each fleet by a line that begins with A to Z."""
    line = _one_line(name)
    return line if re.match("[A-Za-z]", line) else f"survey {line}"


def _tuning_lines(settings: Settings, stock: Stock) -> list[str]:
    lines = [f"Surveys of {_one_line(settings.name)}", str(100 + len(stock.surveys))]
    for name, data in stock.surveys.items():
        given, first = settings.surveys[name], settings.years.first
        values = data.values[data.first_year - first : data.last_year - first + 1]
        half = min(given.duration / 2, given.m_before, 1 - given.m_before)
        lines += [
            _fleet_name(name),
            f"{data.first_year} {data.last_year}",
            f"1 1 {given.m_before - half:g} {given.m_before + half:g}",
            f"{data.ages[0]} {data.ages[-1]}" if given.kind == "at_age" else "-1 -1",
            *_rows(np.column_stack([np.ones(len(values)), values])),
        ]
    return lines


def table_text(
    name: str,
    table: np.ndarray,
    settings: Settings,
    youngest: int | None = None,
    missing: str = "-1",
) -> str:
    """Write one table as the text of a Lowestoft file.

    Args:
        name: SAM's name for the file, such as "cn".
        table: (years, ages), from the first year and with the model's last age last.
        settings: They give the stock's name, years and ages.
        youngest: The first age to write, by default the model's.
        missing: What stands for NaN.
    """
    title, code = _TITLES_AND_CODES[name]
    youngest = settings.ages.first if youngest is None else youngest
    lines = [
        f"{title} of {_one_line(settings.name)}",
        f"1 {code}",
        f"{settings.years.first} {settings.years.first + len(table) - 1}",
        f"{youngest} {settings.ages.last}",
        "5" if name == "la" else "1",
        *_rows(table[:, youngest - settings.ages.last - 1 :], missing),
    ]
    return "\n".join(lines) + "\n"


def lowestoft_files(
    settings: Settings, stock: Stock, youngest: int | None = None
) -> dict[str, str]:
    """Write a stock's data as Lowestoft files, with biology up to the assessment year.

    Args:
        settings: The assessment's.
        stock: Its data.
        youngest: The first age to write, by default the youngest with data.

    Returns:
        The text of each file, by the name that SAM reads.
    """
    surveyed = [d.ages[0] for n, d in stock.surveys.items() if settings.surveys[n].kind == "at_age"]
    biology = modelled_biology(settings, stock, settings.assessment_year)
    spawning = stock.ages[(biology.maturity * biology.ssb_weights).any(axis=0)]
    if youngest is None:
        youngest = min([settings.ages.fished[0], *spawning, *surveyed])
    catch = np.where(np.isin(stock.ages, settings.ages.fished), stock.catch, np.nan)
    catch, weights = catch[: len(biology.maturity) - 1], biology.catch_weights[:-1] / 1e3
    none = np.zeros(biology.maturity.shape)
    tables = {
        "la": 1e3 * stock.landings[: len(catch), None],
        "cn": catch,
        **dict.fromkeys(("cw", "lw", "dw"), weights),
        "lf": np.ones(catch.shape),
        "sw": biology.ssb_weights / 1e3,
        "nm": biology.natural_mortality,
        "mo": biology.maturity,
        "pf": biology.f_before_spawning,
        "pm": biology.m_before_spawning,
    }
    if stock.split:
        landed, of_landings, of_discards = stock.split.over(len(catch))
        tables |= {"lf": landed, "lw": of_landings / 1e3, "dw": of_discards / 1e3}
    tuning = "\n".join(_tuning_lines(settings, stock)) + "\n"
    files = ({"survey.dat": tuning} if stock.surveys else {}) | {
        f"{name}.dat": table_text(name, none if table is None else table, settings, youngest)
        for name, table in tables.items()
    }
    index = [f"Index of {_one_line(settings.name)}", "1", *(f"{name}.dat" for name in _IN_INDEX)]
    return files | {INDEX_FILE: "\n".join(index) + "\n"}


def _for_model_cfg(settings: Settings, stock: Stock) -> list[str]:
    """What SAM takes from its settings and not from these files, with the lines to put there."""
    codes = {kind: code for code, kind in INDEX_CODES.items()}
    kinds = [codes.get(settings.surveys[name].kind, -1) for name in stock.surveys]
    plus = [
        bool(data.plus_group) and data.ages[-1] < settings.ages.last
        for data in stock.surveys.values()
    ]
    oldest = [data.ages[-1] == settings.ages.last for data in stock.surveys.values()]
    has_plus = settings.ages.plus_group
    flags = [
        has_plus,
        *(is_plus or (has_plus and top) for is_plus, top in zip(plus, oldest, strict=True)),
    ]
    needed = [
        (
            max([0, *kinds]) > 0,
            "what an index without ages measures",
            "keyBiomassTreat",
            [-1, *kinds],
        ),
        (any(plus), "that a survey ends in a plus group", "maxAgePlusGroup", list(map(int, flags))),
    ]
    return [
        f"survey.dat cannot say {what}. In SAM's model.cfg, set ${key} to "
        f"{' '.join(map(str, values))}"
        for applies, what, key, values in needed
        if applies
    ]


def left_behind(settings: Settings, stock: Stock, with_model: bool = False) -> list[Notice]:
    """Warn of each part of the data that Lowestoft files cannot hold.

    Args:
        settings: The assessment's.
        stock: Its data.
        with_model: Whether SAM's model.cfg and tags are written too, and so hold some of it.
    """
    surveys = settings.surveys.values()
    lost = {
        "SAM takes the last age as a plus group by default, but here it is not one": (
            not (settings.ages.plus_group or with_model)
        ),
        "sw.dat has the SSB weights; the stock weights differ, and are left out": not np.allclose(
            stock.biology.stock_weights, stock.biology.ssb_weights
        ),
        "Years with landings but no catch at age have -1 in cn.dat": (
            (np.isnan(stock.catch).all(axis=1) & ~np.isnan(stock.landings)).any()
        ),
        "Years without any catch data have -1 in cn.dat and la.dat": np.isnan(stock.landings).any(),
        "Where the catch ends in a younger plus group, cn.dat has -1 above it, and SAM will take "
        "the group for a single age": stock.catch_plus_ages is not None,
        "A survey's season is its m_before; its f_before differs, and is left out": any(
            survey.f_before != survey.m_before for survey in surveys
        ),
        "Sampling CVs are left out": any(survey.sampling_cv for survey in surveys),
        "Tags are left out": stock.tags is not None and not with_model,
        "Migrations are left out": bool(settings.migrations),
    }
    texts = [text for text, applies in lost.items() if applies]
    texts += [] if with_model else _for_model_cfg(settings, stock)
    return [Notice(Code.NOT_EXPORTED, f"{text}.") for text in texts]
