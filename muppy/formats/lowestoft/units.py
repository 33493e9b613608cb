"""The units of a stock's files, which the format does not record.

A wrong one puts the stock out by a factor of 1,000, and the fit cannot show it. So each
combination is weighed against the titles, the tonnes landed and the size of fish and catch.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from muppy.formats.lowestoft.files import LowestoftFile
from muppy.formats.lowestoft.titles import fish_in_unit, grams_in_unit, tonnes_in_unit
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log
from muppy.settings.data import Units

# Each unit in fish, grams or tonnes. The first is the format's custom.
_SCALES = {
    "numbers": {"thousands": 1e3, "numbers": 1.0, "millions": 1e6},
    "weight": {"kg": 1e3, "g": 1.0},
    "landings": {"t": 1.0, "kt": 1e3},
}
_IN_TITLE = {"numbers": fish_in_unit, "weight": grams_in_unit, "landings": tonnes_in_unit}
_SUBJECTS = {"numbers": "The catch is", "weight": "The weights are", "landings": "The landings are"}
_WORDS = {"numbers": "single fish", "g": "grams", "t": "tonnes", "kt": "thousand tonnes"}

# What speaks against a choice, in points. The title of the landings gives way first, since the
# stock's size does not rest on it. A rival within _DOUBT of the best leaves the units in doubt.
_AGAINST_CUSTOM = {"numbers": 2.0, "weight": 0.0, "landings": 2.5}
_AGAINST_TITLE = {"numbers": 10.0, "weight": 10.0, "landings": 8.0}
_DOUBT, _AGAINST_TONNES, _IMPOSSIBLE = 5.0, 25.0, 40.0
_HEAVIEST_FISH = (3.0, 500e3)  # grams, from sandeel to tuna
_LARGE_FISH_KG, _SMALL_FISH_M = 50, 0.45
_YEARLY_TONNES = {1: _IMPOSSIBLE, 20: 3.0, 200: 1.0, 4e6: 0.0, 15e6: 4.0, np.inf: _IMPOSSIBLE}


class Title(NamedTuple):
    """The unit that a file's title gives to all tables of its kind."""

    unit: str
    file: str


def _words(unit: str) -> str:
    return _WORDS.get(unit, unit)


def _thousandfold(ratios: np.ndarray) -> float:
    """The power of 1,000 that is nearest to the median of some ratios."""
    logs = np.log10(ratios[np.isfinite(ratios) & (ratios > 0)])
    return 1e3 ** round(float(np.median(logs)) / 3) if len(logs) else 1.0


def _weight_ratio(table: AgeTable, lead: AgeTable) -> float:
    """The same fish have much the same weight in every file, so their ratio shows the unit."""
    ages = np.intersect1d(table.ages, lead.ages)
    weights, lead_weights = (
        np.array([np.fmax.reduce(each.values[each.ages == age]) for age in ages])
        for each in (table, lead)
    )
    return _thousandfold(weights / np.where(lead_weights > 0, lead_weights, np.nan))


class UnitReader:
    """Reads the files of each kind into one unit, and keeps what their titles say of it."""

    def __init__(self, given: Mapping[str, str], log: Log) -> None:
        self.given, self.log = given, log
        self.titles: dict[str, Title] = {}

    def tables(
        self, key: str, files: Mapping[str, tuple[LowestoftFile, AgeTable]]
    ) -> dict[str, AgeTable]:
        """The tables of one of the keys of 'units', all in the unit of the first."""
        tables = {name: self._in_a_known_unit(key, *pair) for name, pair in files.items()}
        if not tables:
            return {}
        lead = next(iter(tables.values()))[0]
        first = next((scale for _, scale in tables.values() if scale), 1.0)
        aligned = {}
        for name, (table, scale) in tables.items():
            factor = 1 / _weight_ratio(table, lead) if key == "weight" else (scale or first) / first
            if scale:
                self._heed(key, scale / factor, table.file)
            if factor != 1:
                self.log.notes.append(
                    f"{table.file} is multiplied by {factor:g}, to have the unit of {lead.file}"
                )
            aligned[name] = replace(table, values=table.values * factor)
        return aligned

    def _in_a_known_unit(
        self, key: str, file: LowestoftFile, table: AgeTable
    ) -> tuple[AgeTable, float | None]:
        """A table and its unit's scale. One such as hundreds or pounds becomes the custom."""
        scale = _IN_TITLE[key](file.title)
        if scale is None or scale in _SCALES[key].values():
            return table, scale
        if key in self.given:
            self.log.notes.append(f"--set units.{key} overrules the title of {table.file}")
            return table, None
        unit, custom = next(iter(_SCALES[key].items()))
        self.log.notes.append(
            f"{table.file} is multiplied by {scale / custom:g}, from its title's unit to {unit}"
        )
        return replace(table, values=table.values * scale / custom), custom

    def _heed(self, key: str, scale: float, file: str) -> None:
        unit = next((unit for unit, size in _SCALES[key].items() if np.isclose(size, scale)), None)
        if unit and self.titles.setdefault(key, Title(unit, file)).unit == unit:
            return
        if key in self.given:
            self.log.notes.append(f"--set units.{key} overrules the title of {file}")
        else:
            self.log.warn(
                Code.UNIT_IN_DOUBT,
                f"{file}: the unit in its title does not fit the other weights, and is overruled. "
                "Correct the title, or give the catch weights' unit as --set units.weight=kg or g.",
                "units.weight",
            )


class Evidence(NamedTuple):
    """What the data say of their units, in the files' own numbers."""

    products: float  # Σ catch·weight in a usual year
    products_per_landing: np.ndarray  # (years,) NaN where either is unknown
    heaviest: float
    adult_m: float
    has_fractions: bool  # in the catch in numbers

    def tonnes(self, choice: Mapping[str, str]) -> float:
        """The catch of a usual year."""
        return self.products * tonnes_per_product(choice)

    def fits_landings(self, choice: Mapping[str, str]) -> bool:
        """Whether the sums of products are of the size of the landings, or there are none."""
        factor = tonnes_per_product(choice) / _SCALES["landings"][choice["landings"]]
        return _thousandfold(self.products_per_landing * factor) == 1

    def points_against(self, choice: Mapping[str, str]) -> float:
        """How unlikely the data make a choice."""
        points = next(
            penalty for top, penalty in _YEARLY_TONNES.items() if self.tonnes(choice) <= top
        )
        points += _AGAINST_TONNES * (not self.fits_landings(choice))
        points += choice["numbers"] == "numbers" and self.has_fractions
        lightest, heaviest = _HEAVIEST_FISH
        possible = [
            unit
            for unit, grams in _SCALES["weight"].items()
            if lightest <= self.heaviest * grams <= heaviest
        ]
        if len(possible) < 2:
            return points + _IMPOSSIBLE * (choice["weight"] not in possible)
        # A weight of 15 may be a cod's kg or a sprat's grams, but a sprat dies young.
        if self.heaviest > _LARGE_FISH_KG or self.adult_m >= _SMALL_FISH_M:
            return points + 3 * (choice["weight"] == "kg")
        return points + 6 * (choice["weight"] == "g")


def tonnes_per_product(units: Mapping[str, str]) -> float:
    """The factor from catch·weight to tonnes."""
    return _SCALES["numbers"][units["numbers"]] * _SCALES["weight"][units["weight"]] / 1e6


def choose_units(evidence: Evidence, reader: UnitReader) -> Units:
    """The likeliest units that `--set` allows, with a warning for each that is in doubt."""
    given, titles, log = reader.given, reader.titles, reader.log

    def points(choice: dict[str, str]) -> float:
        return evidence.points_against(choice) + sum(
            _AGAINST_TITLE[key] * (unit != titles[key].unit)
            if key in titles
            else _AGAINST_CUSTOM[key] * (unit != next(iter(_SCALES[key])))
            for key, unit in choice.items()
        )

    options = ([given[key]] if key in given else list(_SCALES[key]) for key in _SCALES)
    best, *others = sorted(
        (dict(zip(_SCALES, units, strict=True)) for units in product(*options)), key=points
    )
    rivals = [
        other
        for other in others
        if points(other) < points(best) + _DOUBT
        and tonnes_per_product(other) != tonnes_per_product(best)
    ]
    for key, unit in best.items():
        title = titles.get(key)
        overruled = title.file if title and title.unit != unit else None
        if key in given:
            log.notes += (
                [f"--set units.{key} overrules the title of {overruled}"] if overruled else []
            )
            continue
        is_guess = not title and unit != next(iter(_SCALES[key]))
        is_open = key != "landings" and any(rival[key] != unit for rival in rivals)
        if overruled or is_guess or is_open:
            log.warn(Code.UNIT_IN_DOUBT, _doubt_text(key, best, title, evidence), f"units.{key}")
    return Units.model_validate(best)


def _doubt_text(key: str, best: dict[str, str], title: Title | None, evidence: Evidence) -> str:
    unit = best[key]
    if title is None:
        basis = "though no title says so"
    elif title.unit == unit:
        basis = f"as the title of {title.file} says, but the other data leave doubt"
    else:
        basis = f"though the title of {title.file} says {_words(title.unit)}"
    if key == "weight":
        basis += f"; they reach {evidence.heaviest:g}"
    if np.isfinite(evidence.products_per_landing).any() and evidence.fits_landings(best):
        basis += f". Catch times weight then agrees with the landings in {_words(best['landings'])}"
    others = " or ".join(other for other in _SCALES[key] if other != unit)
    return (
        f"{_SUBJECTS[key]} taken to be in {_words(unit)}, {basis}. A usual year's catch is then "
        f"{evidence.tonnes(best):,.0f} t. If that is right, convert with --set units.{key}={unit}; "
        f"if not, with {others}."
    )
