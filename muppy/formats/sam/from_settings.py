"""The block `state_space:` as SAM's keys."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from muppy.errors import Key, SettingError
from muppy.formats.sam.keys import blank_keys
from muppy.formats.sam.model_cfg import NONE
from muppy.formats.sam.parameters import FileUnits, Layout
from muppy.formats.sam.words import (
    CORRELATIONS,
    F_CORRELATIONS,
    KINDS,
    PARALLEL_CORRELATION,
    PARALLEL_FLAG,
    RECRUITMENT,
    SAMS_METHOD,
    SMOOTHED,
    WITHOUT_PARAMETERS,
    code_of,
)
from muppy.methods.state_space.settings import CatchFleet, Cells, Errors, Index, StateSpace
from muppy.schema.age_groups import Groups, ages_in, flat_from, labelled, labels_by_age
from muppy.schema.base import by_age
from muppy.settings.assessment import Settings
from muppy.stock import Stock

WRITTEN_UNITS = FileUnits(numbers=1.0, biomass=1e-3, catch=1e-3)  # thousands and kg give tonnes


def _fleets_of(settings: Settings, stock: Stock) -> list[tuple[str, Errors]]:
    """Each fleet's name and keys, in SAM's order."""
    block = settings.block(StateSpace)
    surveys = [(name, block.surveys.get(name, Index())) for name in stock.surveys]
    return [*(block.fleets or {"catch": block.catch}).items(), *surveys]


class _Numbering:
    """Fills the keys, and numbers each key's labels in the order in which they come."""

    def __init__(self, settings: Settings, stock: Stock) -> None:
        self.settings, self.stock, self.block = settings, stock, settings.block(StateSpace)
        self.fleets, self.ages = _fleets_of(settings, stock), settings.ages.all
        self.keys = blank_keys(len(self.fleets), len(self.block.fleets) or 1, self.ages)
        self.numbers: dict[str, dict[str, int]] = defaultdict(dict)

    def _number(self, name: str, label: str | None) -> int:
        known = self.numbers[name]
        return NONE if label is None else known.setdefault(label, len(known))

    def fill(
        self, name: str, fleet: int | None, ages: Sequence[int], groups: Groups | None, key: Key
    ) -> None:
        """A fleet's row of a key, or every row. Without `groups` the ages are one group."""
        if not ages:
            return
        owner = "" if fleet is None else self.fleets[fleet][0]
        groups = [f"{ages[0]}+"] if groups is None else groups
        for label in labelled(groups, owner):
            self._number(name, label)
        labels = labels_by_age(groups, owner, ages, (SAMS_METHOD, *key))
        rows = self.keys[name] if fleet is None else self.keys[name][fleet]
        rows[..., np.array(ages) - self.ages[0]] = [self._number(name, label) for label in labels]

    def cells(
        self, name: str, fleet: int, ages: Sequence[int], factors: list[Cells]
    ) -> list[tuple[int, int, int]]:
        """The year, age and parameter of each cell that has a factor."""
        return [
            (year, age, self._number(name, factor.name or f"{self.fleets[fleet][0]},{n}"))
            for n, factor in enumerate(factors, start=1)
            for year in factor.years
            for age in sorted(ages_in(factor.ages).intersection(ages))
        ]

    def errors(self, fleet: int, ages: Sequence[int], key: Key) -> None:
        """The keys that every fleet with ages has."""
        errors, keys = self.fleets[fleet][1], self.keys
        self.fill("keyVarObs", fleet, ages, errors.sigma_groups, (*key, "sigma_groups"))
        self.fill("predVarObsLink", fleet, ages, errors.link_groups, (*key, "link_groups"))
        if errors.correlation == "by_distance":
            self.fill(
                "keyCorObs", fleet, ages[:-1], errors.distance_groups, (*key, "distance_groups")
            )
        keys["obsCorStruct"][fleet] = code_of(errors.correlation, CORRELATIONS)
        keys["fracMixObs"][fleet] = errors.heavy_tails
        for cell in self.cells("keyXtraSd", fleet, ages, errors.extra_sigma):
            keys["keyXtraSd"] = np.vstack([keys["keyXtraSd"], [fleet + 1, *cell]])

    def catch_fleet(self, fleet: int, fishery: CatchFleet) -> None:
        """Those of a fishery."""
        name, settings, keys = self.fleets[fleet][0], self.settings, self.keys
        key: Key = ("fleets", name) if self.block.fleets else ("catch",)
        catch = self.stock.method_tables.get(f"state_space.fleets.{name}.data", self.stock.catch)
        caught = [age for age in settings.ages.fished if (catch[:, age - self.ages[0]] > 0).any()]
        usual = flat_from(range(caught[0], self.ages.stop), settings.selection.flat_from_age)
        groups = usual if fishery.f_groups is None else fishery.f_groups
        self.fill("keyLogFsta", fleet, settings.ages.fished, groups, (*key, "f_groups"))
        ages = np.array(self.ages)[keys["keyLogFsta"][fleet] >= 0].tolist()
        self.fill("keyVarF", fleet, ages, fishery.f_sigma_groups, (*key, "f_sigma_groups"))
        self.errors(fleet, ages, key)
        is_parallel = self.block.hold.get(f"f_correlation[{name}]") == PARALLEL_CORRELATION
        keys["maxAgePlusGroup"][fleet] = settings.ages.plus_group
        keys["corFlag"][fleet] = code_of(fishery.f_correlation, F_CORRELATIONS)
        if is_parallel and fishery.f_correlation == "equal":
            keys["corFlag"][fleet] = PARALLEL_FLAG

    def scaling(self, fleets: list[CatchFleet]) -> None:
        """SAM has one table of factors for all catch fleets."""
        scaled: dict[int, np.ndarray] = defaultdict(lambda: np.full(len(self.ages), NONE))
        cells = {}
        for fleet, fishery in enumerate(fleets):
            ages = np.array(self.ages)[self.keys["keyLogFsta"][fleet] >= 0].tolist()
            cells[fleet] = ages, set(self.cells("keyParScaledYA", fleet, ages, fishery.scaling))
        every = sorted(set().union(*(scaled for _, scaled in cells.values())))
        if any(
            scaled != {cell for cell in every if cell[1] in ages} for ages, scaled in cells.values()
        ):
            problem = "SAM scales all catch fleets alike. Give each the same named 'scaling'."
            raise SettingError((SAMS_METHOD, "fleets"), problem)
        for year, age, number in every:
            scaled[year][age - self.ages[0]] = number
        self.keys["noScaledYears"][0] = len(scaled)
        self.keys["keyScaledYears"] = np.array(list(scaled), int)
        self.keys["keyParScaledYA"] = np.array([*scaled.values()], int).reshape(-1, len(self.ages))

    def survey(self, fleet: int, index: Index) -> None:
        """Those of a survey. One without ages has its keys at the first age."""
        name, keys = self.fleets[fleet][0], self.keys
        given, data, key = self.settings.surveys[name], self.stock.surveys[name], ("surveys", name)
        ages, q_groups, powers = data.ages.tolist(), index.q_groups, index.power_groups
        if given.kind != "at_age":
            keys["keyBiomassTreat"][fleet] = code_of(given.kind, KINDS)
            if given.kind in WITHOUT_PARAMETERS:
                return
            ages, q_groups = [self.ages[0]], {name: "0+"} if q_groups is None else q_groups
            sigmas = index.sigma_groups or {name: "0+"}
            self.fill("keyVarObs", fleet, ages, sigmas, (*key, "sigma_groups"))
        else:
            self.errors(fleet, ages, key)
            is_oldest = ages[-1] == self.ages[-1]
            is_plus = self.settings.ages.plus_group if is_oldest else bool(data.plus_group)
            keys["maxAgePlusGroup"][fleet] = is_plus
        if q_groups is None:
            q_groups = flat_from(ages, given.q_flat_from_age)
        self.fill("keyLogFpar", fleet, ages, q_groups, (*key, "q_groups"))
        self.fill("keyQpow", fleet, ages, powers, (*key, "power_groups"))

    def process(self) -> None:
        """Those that belong to no fleet."""
        block, ages, keys = self.block, self.ages, self.keys
        n_groups = block.n_sigma_groups or [ages[0], f"{ages[1]}+"]
        self.fill("keyVarLogN", None, ages, n_groups, ("n_sigma_groups",))
        keys["stockRecruitmentModelCode"][0] = code_of(block.recruitment, RECRUITMENT)
        keys["constRecBreaks"] = np.array(block.recruitment_breaks, int)
        keys["fbarRange"][:] = self.settings.fbar.first_age, self.settings.fbar.last_age
        keys["fracMixF"][0] = block.f_heavy_tails
        keys["fracMixN"] = by_age(block.n_heavy_tails, ages, (SAMS_METHOD, "n_heavy_tails"))
        for table, (model, mean, sigma) in SMOOTHED.items():
            if smoothing := getattr(block.smooth, table):
                keys[model][0], key = 1, ("smooth", table)
                self.fill(
                    mean, None, ages, smoothing.mean_groups or list(ages), (*key, "mean_groups")
                )
                if sigma:
                    self.fill(sigma, None, ages, smoothing.sigma_groups, (*key, "sigma_groups"))


def layout_of(settings: Settings, stock: Stock) -> Layout:
    """The model of some settings, in SAM's terms."""
    numbering = _Numbering(settings, stock)
    numbering.process()
    fleets, keys = numbering.fleets, numbering.keys
    for fleet, (_, errors) in enumerate(fleets):
        keys["fixVarToWeight"][fleet] = errors.weights_are == "variances"
        if isinstance(errors, CatchFleet):
            numbering.catch_fleet(fleet, errors)
        elif isinstance(errors, Index):
            numbering.survey(fleet, errors)
    numbering.scaling([errors for _, errors in fleets if isinstance(errors, CatchFleet)])
    return Layout(
        keys,
        {key: dict(enumerate(labels)) for key, labels in numbering.numbers.items()},
        [name for name, _ in fleets],
        [KINDS.get(code, "at_age") for code in keys["keyBiomassTreat"]],
        (keys["keyVarObs"] >= 0).sum(axis=1).tolist(),
        WRITTEN_UNITS,
        int(stock.tags.series.max()) if stock.tags else 0,
    )
