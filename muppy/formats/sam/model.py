"""SAM's keys as the block `state_space:`."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from muppy.formats.sam.data import SamData
from muppy.formats.sam.groups import as_groups, group_text, groups_by_key
from muppy.formats.sam.keys import Keys
from muppy.formats.sam.model_cfg import NONE
from muppy.formats.sam.words import (
    CORRELATIONS,
    F_CORRELATIONS,
    KINDS,
    RECRUITMENT,
    SMOOTHED,
    WITH_POWER,
    WITHOUT_PARAMETERS,
)
from muppy.settings.age_groups import Groups, labelled


class Model:
    """The keys as they act: a cell that SAM never reads is -1. Fleets are counted from 0."""

    def __init__(self, data: SamData, keys: Keys, names: list[str]) -> None:
        self.data, self.keys, self.names = data, dict(keys), names
        self.ages, self.catch_fleets = data.stock.ages, len(data.catches)
        self.kinds = [self._kind(fleet) for fleet in range(len(names))]
        self.used = np.array([np.isin(self.ages, own or self.ages[:1]) for own in data.fleet_ages])
        is_catch = np.arange(len(names))[:, None] < self.catch_fleets
        self.used &= ~is_catch | (keys["keyLogFsta"] >= 0)
        for fleet in np.flatnonzero(~self.used.any(axis=1))[:1]:
            data.cfg.fail("keyLogFsta", f"gives fleet {fleet + 1} no F. Give it a state, from 0.")
        own = self.used & ~np.isin(self.kinds, WITHOUT_PARAMETERS)[:, None]
        at_age = self.used & np.isin(self.kinds, ["at_age"])[:, None]
        has_next = np.cumsum(at_age[:, ::-1], axis=1)[:, ::-1] > 1
        steps = (at_age & has_next & (keys["obsCorStruct"] == "AR")[:, None])[:, :-1]
        self.keys["keyVarF"] = self._at_youngest_age(keys["keyVarF"], keys["keyLogFsta"])
        self._keep("keyLogFsta", self.used & is_catch)
        self._keep("keyVarF", self.used & is_catch, is_needed=True)
        self._keep("keyVarObs", own, is_needed=True)
        self._keep("keyCorObs", steps, is_needed=True)
        self._keep("keyLogFpar", own & ~is_catch)
        self._keep("keyQpow", own & ~is_catch & np.isin(self.kinds, WITH_POWER)[:, None])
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
        return groups_by_key(row, self.ages[: len(row)], self.ages[-1])

    def groups(self, name: str, fleet: int = 0) -> Groups:
        """A fleet's row of a key, or the only row."""
        others = np.delete(np.atleast_2d(self.keys[name]), fleet, axis=0)
        return as_groups(self._by_key(name, fleet), set(others.flat), self.names[fleet])

    def labels(self, name: str) -> dict[int, tuple[int, str]]:
        """The first fleet and the label of each parameter of a key."""
        found: dict[int, tuple[int, str]] = {}
        for fleet in reversed(range(len(np.atleast_2d(self.keys[name])))):
            owner = self.names[fleet] if self.keys[name].ndim > 1 else ""
            labels = labelled(self.groups(name, fleet), owner)
            for key, label in zip(self._by_key(name, fleet), labels, strict=True):
                found[key] = fleet, label
        return found

    def _unless_one(self, name: str, fleet: int = 0) -> Groups | None:
        """One group of a fleet's own is the default."""
        groups = self.groups(name, fleet)
        return None if isinstance(groups, list) and len(groups) <= 1 else groups

    def _unless_usual(self, name: str, fleet: int) -> Groups | None:
        """The default is a parameter for each age, with the last two sharing one."""
        groups, row = self.groups(name, fleet), self.keys[name][fleet]
        used = self.used[fleet]
        if name == "keyLogFsta":
            used = np.cumsum(self.used[: self.catch_fleets].any(axis=0)) > 0
        usual = np.minimum(np.arange(used.sum()), max(used.sum() - 2, 0))
        is_usual = (row[used] >= 0).all() and (row[used] - row[used][0] == usual).all()
        return None if is_usual and isinstance(groups, list) else groups

    def _cells(self, fleet: int, cells: Iterable[tuple[int, int, int]]) -> list[dict[str, Any]]:
        """The factors of (year, age, parameter), as few rectangles. They are named from 1."""
        ages: dict[tuple[int, int], set[int]] = defaultdict(set)
        for year, age, key in cells:
            if key >= 0 and age in self.ages and self.used[fleet, age - self.ages[0]]:
                ages[int(key), int(year)].add(int(age))
        years = defaultdict(list)
        for (key, year), own in sorted(ages.items()):
            is_all = len(own) == self.used[fleet].sum()
            years[key, "0+" if is_all else group_text(sorted(own), self.ages[-1])].append(year)
        return [
            {"years": own, "ages": text, "name": str(key + 1)} for (key, text), own in years.items()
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
        n_groups, n_tails = self.groups("keyVarLogN"), keys["fracMixN"].tolist()
        breaks = sorted(keys["constRecBreaks"].tolist())
        return {
            "recruitment": recruitment,
            "recruitment_breaks": breaks if recruitment == "constant" else [],
            "n_sigma_groups": None if n_groups == [self.ages[0], f"{self.ages[1]}+"] else n_groups,
            "f_heavy_tails": float(keys["fracMixF"][0]),
            "n_heavy_tails": n_tails if len(set(n_tails)) > 1 else n_tails[0],
        }
