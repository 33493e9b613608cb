"""SAM's keys as the block `state_space:`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from muppy.formats.sam.data import SamData
from muppy.formats.sam.groups import as_groups, group_text, groups_by_key
from muppy.formats.sam.keys import Keys
from muppy.formats.sam.model_cfg import NONE
from muppy.formats.sam.parameters import BY_KEY, FileUnits, Layout
from muppy.formats.sam.words import (
    CORRELATIONS,
    F_CORRELATIONS,
    KINDS,
    PARALLEL_CORRELATION,
    PARALLEL_FLAG,
    RECRUITMENT,
    SMOOTHED,
    WITH_POWER,
    WITHOUT_PARAMETERS,
)
from muppy.schema.age_groups import Groups, labelled


class SamModel:
    """The keys as they act: a cell that SAM never reads is -1. Fleets are counted from 0."""

    def __init__(self, data: SamData, keys: Keys, names: list[str]) -> None:
        self.data, self.keys, self.names = data, dict(keys), names
        self.ages, self.catch_fleets = data.stock.ages, len(data.catches)
        units = data.stock.units
        in_kt = units.to_thousands * units.to_grams / 1e6
        self.units = FileUnits(units.to_thousands, in_kt * data.stock_weight_factor, in_kt)
        self._written_out: set[str] = set()
        self.kinds = [self._kind(fleet) for fleet in range(len(names))]
        self.used = np.array(
            [np.isin(self.ages, fleet_ages or self.ages[:1]) for fleet_ages in data.fleet_ages]
        )
        is_catch = np.arange(len(names))[:, None] < self.catch_fleets
        self.used &= ~is_catch | (keys["keyLogFsta"] >= 0)
        for fleet in np.flatnonzero(~self.used.any(axis=1))[:1]:
            data.cfg.fail("keyLogFsta", f"gives fleet {fleet + 1} no F. Give it a state, from 0.")
        has_parameters = self.used & ~np.isin(self.kinds, WITHOUT_PARAMETERS)[:, None]
        at_age = self.used & np.isin(self.kinds, ["at_age"])[:, None]
        has_next = np.cumsum(at_age[:, ::-1], axis=1)[:, ::-1] > 1
        steps = (at_age & has_next & (keys["obsCorStruct"] == "AR")[:, None])[:, :-1]
        self.keys["keyVarF"] = self._at_youngest_age(keys["keyVarF"], keys["keyLogFsta"])
        self._keep("keyLogFsta", self.used & is_catch)
        self._keep("keyVarF", self.used & is_catch, is_needed=True)
        self._keep("keyVarObs", has_parameters, is_needed=True)
        self._keep("keyCorObs", steps, is_needed=True)
        self._keep("keyLogFpar", has_parameters & ~is_catch)
        self._keep("keyQpow", has_parameters & ~is_catch & np.isin(self.kinds, WITH_POWER)[:, None])
        self._keep("predVarObsLink", at_age)
        self._keep("keyVarLogN", np.ones(len(self.ages), bool), is_needed=True)

    def _kind(self, fleet: int) -> str:
        if self.data.fleet_ages[fleet]:
            return "at_age"
        if (code := self.keys["keyBiomassTreat"][fleet]) == NONE:
            problem = f"is -1 for fleet {fleet + 1}, which has no ages. Write 0 if it measures SSB."
            self.data.cfg.fail("keyBiomassTreat", problem, fleet)
        return KINDS[code]

    @staticmethod
    def _at_youngest_age(keys: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Ages that share a state share its σ too."""
        youngest = (states[:, :, None] == states[:, None, :]).argmax(axis=2)
        return np.take_along_axis(keys, youngest, axis=1)

    def _keep(self, name: str, cells: np.ndarray, is_needed: bool = False) -> None:
        for at in np.flatnonzero(cells & (self.keys[name] < 0) & is_needed)[:1]:
            fleet, column = divmod(int(at), cells.shape[-1])
            owner = f" of fleet {fleet + 1}" if cells.ndim > 1 else ""
            problem = f"has no parameter for age {self.ages[column]}{owner}. Number one, from 0."
            self.data.cfg.fail(name, problem, at)
        self.keys[name] = np.where(cells, self.keys[name], NONE)

    def _by_key(self, name: str, fleet: int) -> dict[int, int | str]:
        row = np.atleast_2d(self.keys[name])[fleet]
        if self.keys[name].ndim > 1 and self.kinds[fleet] != "at_age":
            return {int(row[0]): "0+"} if row[0] >= 0 else {}
        texts = groups_by_key(row, self.ages[: len(row)], self.ages[-1])
        # The order of F's states counts, since their correlation goes by it.
        return dict(sorted(texts.items())) if name == "keyLogFsta" else texts

    def groups(self, name: str, fleet: int = 0) -> Groups:
        """A fleet's row of a key, or the only row."""
        others = np.delete(np.atleast_2d(self.keys[name]), fleet, axis=0)
        return as_groups(self._by_key(name, fleet), set(others.flat), self.names[fleet])

    def _labels(self, name: str) -> dict[int, str]:
        """The label of each parameter of a key."""
        if name in ("keyParScaledYA", "keyXtraSd"):
            numbers = self.keys[name][:, 3] if name == "keyXtraSd" else self.keys[name]
            return {key: str(key + 1) for key in numbers[numbers >= 0].tolist()}
        found: dict[int, str] = {}
        for fleet in range(len(np.atleast_2d(self.keys[name]))):
            owner = self.names[fleet] if self.keys[name].ndim > 1 else ""
            labels = labelled(self.groups(name, fleet), owner)
            found |= zip(self._by_key(name, fleet), labels, strict=True)
        return found

    def layout(self, tag_series: int) -> Layout:
        """What it takes to name the parameters."""
        labels = {key: self._labels(key) for key, _ in BY_KEY.values()}
        counts = self.used.sum(axis=1).tolist()
        return Layout(self.keys, labels, self.names, self.kinds, counts, self.units, tag_series)

    def hold(self, held: Mapping[str, float]) -> dict[str, float]:
        """The key `hold`. Groups that name a held parameter are written out from now on."""
        kinds = {name.partition("[")[0] for name in held}
        self._written_out = {
            key for key, parameter_kind in BY_KEY.values() if parameter_kind in kinds
        }
        parallel = np.flatnonzero(self.keys["corFlag"] == PARALLEL_FLAG)
        names = [f"f_correlation[{self.names[fleet]}]" for fleet in parallel]
        return dict.fromkeys(names, PARALLEL_CORRELATION) | dict(held)

    def _unless(self, is_default: bool, name: str, fleet: int = 0) -> Groups | None:
        groups = self.groups(name, fleet)
        is_needed = isinstance(groups, dict) or (name in self._written_out and groups)
        return None if is_default and not is_needed else groups

    def _unless_one(self, name: str, fleet: int = 0) -> Groups | None:
        """One group of a fleet's own is the default."""
        return self._unless(len(self.groups(name, fleet)) <= 1, name, fleet)

    def _unless_usual(self, name: str, fleet: int) -> Groups | None:
        """The default is a parameter for each age from the first caught; the last two share."""
        row, used = self.keys[name][fleet], self.used[fleet]
        if name == "keyLogFsta":
            fished = np.cumsum(self.used[: self.catch_fleets].any(axis=0)) > 0
            used = np.cumsum(fished & (self.data.catches[fleet] > 0).any(axis=0)) > 0
        if not used.any() or (self.used[fleet] != used).any():
            return self.groups(name, fleet)
        usual = np.minimum(np.arange(used.sum()), max(used.sum() - 2, 0))
        is_usual = (row[used] >= 0).all() and (row[used] - row[used][0] == usual).all()
        return self._unless(bool(is_usual), name, fleet)

    def _cells(self, fleet: int, cells: Iterable[tuple[int, int, int]]) -> list[dict[str, Any]]:
        """The factors of (year, age, parameter), as few rectangles. They are named from 1."""
        ages: dict[tuple[int, int], set[int]] = defaultdict(set)
        for year, age, key in cells:
            if key >= 0 and age in self.ages and self.used[fleet, age - self.ages[0]]:
                ages[int(key), int(year)].add(int(age))
        years = defaultdict(list)
        for (key, year), scaled_ages in sorted(ages.items()):
            is_all = len(scaled_ages) == self.used[fleet].sum()
            years[key, "0+" if is_all else group_text(sorted(scaled_ages), self.ages[-1])].append(
                year
            )
        return [
            {"years": scaled_years, "ages": text, "name": str(key + 1)}
            for (key, text), scaled_years in years.items()
        ]

    def _errors(self, fleet: int) -> dict[str, Any]:
        keys, block = self.keys, {"sigma_groups": self._unless_one("keyVarObs", fleet)}
        if self.kinds[fleet] != "at_age":
            return block
        is_several = self.used[fleet].sum() > 1
        extra = keys["keyXtraSd"]
        return block | {
            "correlation": CORRELATIONS[keys["obsCorStruct"][fleet] if is_several else "ID"],
            "distance_groups": self._unless_one("keyCorObs", fleet),
            "extra_sigma": self._cells(fleet, extra[extra[:, 0] == fleet + 1, 1:]),
            "link_groups": self.groups("predVarObsLink", fleet),
            "heavy_tails": float(keys["fracMixObs"][fleet]),
        }

    def fleet(self, fleet: int) -> dict[str, Any]:
        """The keys of a catch fleet or a survey, but for its files."""
        keys = self.keys
        if self.kinds[fleet] in WITHOUT_PARAMETERS:
            return {}
        if fleet >= self.catch_fleets:
            return self._errors(fleet) | {
                "q_groups": self._unless_usual("keyLogFpar", fleet),
                "power_groups": self.groups("keyQpow", fleet),
            }
        states = np.unique(keys["keyLogFsta"][fleet, self.used[fleet]])
        if keys["corFlag"][fleet] == 2 and (np.diff(states) > 1).any():
            problem = f"skips a number in fleet {fleet + 1}. Number its states in a row."
            self.data.cfg.fail("keyLogFsta", problem, fleet * len(self.ages))
        scaled = zip(keys["keyScaledYears"], keys["keyParScaledYA"], strict=True)
        cells = [(year, *cell) for year, row in scaled for cell in zip(self.ages, row, strict=True)]
        return self._errors(fleet) | {
            "f_groups": self._unless_usual("keyLogFsta", fleet),
            "f_sigma_groups": self._unless_one("keyVarF", fleet),
            "f_correlation": F_CORRELATIONS[keys["corFlag"][fleet]],
            "scaling": self._cells(fleet, cells),
        }

    def smoothing(self, table: str) -> dict[str, Any]:
        """The groups of a smoothed table of biology."""
        model, mean, sigma = SMOOTHED[table]
        for name in filter(None, (mean, sigma)):
            if len(rows := np.unique(np.atleast_2d(self.keys[name]), axis=0)) > 1:
                self.data.cfg.fail(name, f"differs by fleet, which is not covered. Set {model} 0.")
            self.keys[name] = rows[0]
            self._keep(name, np.ones(len(self.ages), bool), is_needed=True)
        means = self.groups(mean)
        return {
            "mean_groups": None if len(means) == len(self.ages) else means,
            "sigma_groups": self._unless_one(sigma) if sigma else None,
        }

    def process(self) -> dict[str, Any]:
        """The keys that belong to no fleet."""
        keys = self.keys
        recruitment = RECRUITMENT[keys["stockRecruitmentModelCode"][0]]
        is_usual = self.groups("keyVarLogN") == [self.ages[0], f"{self.ages[1]}+"]
        n_tails = keys["fracMixN"].tolist()
        breaks = sorted(keys["constRecBreaks"].tolist())
        return {
            "recruitment": recruitment,
            "recruitment_breaks": breaks if recruitment == "constant" else [],
            "n_sigma_groups": self._unless(is_usual, "keyVarLogN"),
            "f_heavy_tails": float(keys["fracMixF"][0]),
            "n_heavy_tails": n_tails if len(set(n_tails)) > 1 else n_tails[0],
        }
