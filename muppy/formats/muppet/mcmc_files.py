"""Muppet's *.mcmc files: one row an iteration, with the fitted and the simulated years."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from muppy.formats.muppet.draw_columns import COLUMNS, fitted_years
from muppy.formats.muppet.fitting import as_fit
from muppy.methods import DEFAULT
from muppy.notices import Code, Notice
from muppy.settings.assessment import Settings
from muppy.settings.muppet_tables import N_SWITCHES
from muppy.simulation.noise import BATCH, Experiment
from muppy.simulation.open_loop import DETAILS
from muppy.simulation.scenarios import Scenario
from muppy.simulation.series import SeriesStore

ALL = "all"


class _Series(NamedTuple):
    """A file with one column a year."""

    stem: str  # of its headers
    source: str  # the simulation's name for what it is made from
    has_past: bool = True


_IN_EVERY_LOOP = {
    "ssb": _Series("Spawningstock", "ssb"),
    "n1st": _Series("N1st", "recruits"),
    "f": _Series("RefF", "fbar"),
    "fishyearcatch": _Series("FishingYearCatch", "tac"),
    "catch": _Series("CalcCatchIn1000tons", "catch"),
    "refbio1": _Series("RefBio1", "refbio1"),
    "refbio2": _Series("RefBio2", "refbio2"),
    "hcrrefbio": _Series("HCRrefbio", "ref_biomass"),
}
_SERIES = _IN_EVERY_LOOP | {
    "hcrbproxy": _Series("HCRBproxy", "trigger"),
    "n3": _Series("N3", "numbers"),
    "ssbwerr": _Series("SpawningstockWithErr", "seen_ssb"),
    "relssb": _Series("RelSpawningstock", "ssb"),
    "assessmenterror": _Series("AssessmentErr", "assessment_error", has_past=False),
    "weighterror": _Series("weighterr", "weight_error", has_past=False),
    "implementationerror": _Series("ImplementationErr", "implementation_error", has_past=False),
}
_TABLE_LABELS = {
    "numbers": "#N ",
    "catch_weights": "#CatchWeights",
    "stock_weights": "#StockWeights",
    "maturity": "#StockMaturity",
    "f": "#F",
}


def mcmc_name(file: str, prefix: str, suffix: str) -> str:
    """Muppet gives all.mcmc neither prefix nor suffix, and migration.mcmc no suffix."""
    if file == ALL:
        return f"{ALL}.mcmc"
    return f"{prefix}{file}.mcmc{'' if file == 'migration' else suffix}"


def _lacking(settings: Settings) -> dict[str, str]:
    """The files that have nothing to hold under these settings, each with the reason."""
    reasons = {
        "n3": "the model has no age 3" if 3 not in settings.ages.all else "",
        "ssbwerr": (
            "only rule 5 (target_f) has it" if "ssbwerr" not in settings.rule.muppet_outputs else ""
        ),
        "migration": "the model has no migrations" if not settings.migrations else "",
    }
    return {file: reason for file, reason in reasons.items() if reason}


def _foreign(settings: Settings) -> list[str]:
    """The files that are switched on, and hold parameters that the method lacks."""
    files = settings.muppet_tables.simulation_files
    return [file for file in files if file in COLUMNS and settings.method != DEFAULT]


def details_for(settings: Settings) -> set[str]:
    """What a simulation must record for the files that are switched on."""
    tables = settings.muppet_tables
    sources = {_SERIES[file].source for file in tables.simulation_files if file in _SERIES}
    return (sources | set(tables.simulation_tables)) & DETAILS


def for_closed_loop(settings: Settings) -> Settings:
    """The settings with only the files that a closed loop, and its checkpoint, has series for."""
    files = [file for file in settings.muppet_tables.simulation_files if file in _IN_EVERY_LOOP]
    changes = {"simulation_files": files, "simulation_tables": [], "unserved_switches": []}
    return settings.changed(muppet_tables=changes)


def unwritten(asked: Settings, simulated: Settings) -> list[Notice]:
    """A warning for each switch that is on and gives no values."""
    given, kept = asked.muppet_tables, simulated.muppet_tables
    texts = [
        f"Switch {n} of the output parameter file gives no file in muppy. Set it to 0."
        for n in given.unserved_switches
    ]
    texts += [
        f"{file}.mcmc has no values, since {reason}. Switch it off."
        for file, reason in _lacking(simulated).items()
        if file in kept.simulation_files
    ]
    texts += [
        f"{file}.mcmc is not written, since the method {simulated.method} has none of Muppet's "
        "parameters. Switch it off."
        for file in _foreign(simulated)
    ]
    left_out = [
        f"{file}.mcmc" for file in given.simulation_files if file not in kept.simulation_files
    ]
    left_out += [f"{ALL}.mcmc"] if given.simulation_tables != kept.simulation_tables else []
    if left_out:
        texts.append(f"The closed loop does not write {', '.join(left_out)}.")
    return [Notice(Code.MUPPET_FILE, text, "muppet_tables.simulation_files") for text in texts]


def _row_format(names: Sequence[str]) -> str:
    """Six figures. Rows of parameter.mcmc have just the second of its header's double spaces."""
    return " ".join((" " if name.startswith(" est") else "") + "%.6g" for name in names) + "\n"


def _filled(line: str, rows: np.ndarray) -> str:
    return (line * len(rows)) % tuple(rows.ravel().tolist())


class _Run:
    """One rule at one level, as the text of each file, a batch of iterations at a time."""

    def __init__(self, experiment: Experiment, store: SeriesStore, scenario: Scenario) -> None:
        self.experiment, self.store, self.settings = experiment, store, scenario.settings
        self.key = scenario.name, scenario.given_level
        end = self.settings.assessment_year + experiment.years
        self.years = range(self.settings.years.first, end)
        self.past: Callable[[int], dict[str, np.ndarray]] = lru_cache(maxsize=6)(self._past)

    def _vectors(self, batch: int) -> np.ndarray:
        return self.experiment.vectors(batch)[: self.experiment.iterations - batch * BATCH]

    def _past(self, batch: int) -> dict[str, np.ndarray]:
        return fitted_years(self.experiment.fit, self.settings, self._vectors(batch))

    def _course(self, source: str, batch: int, has_past: bool = True) -> np.ndarray:
        later = self.store.get(self.key, source, batch * BATCH, BATCH)
        return np.hstack([self.past(batch)[source], later]) if has_past else later

    def _values(self, file: str, batch: int) -> np.ndarray:
        rows = self._course(_SERIES[file].source, batch, _SERIES[file].has_past)
        if file in _lacking(self.settings):
            return np.zeros(rows.shape[:2])
        if file == "fishyearcatch":
            return np.nan_to_num(rows, nan=-1.0)  # Muppet's mark of a year without a TAC
        if file == "relssb":
            return rows / rows[:, [self.years.index(self.settings.assessment_year)]]
        return rows[..., 3 - self.settings.ages.first] if file == "n3" else rows

    def by_year(self, file: str) -> Iterator[str]:
        """A file with one column a year."""
        years = self.years if _SERIES[file].has_past else self.years[-self.experiment.years :]
        names = [f"{_SERIES[file].stem}.{year}" for year in years]
        yield " ".join(names) + "\n"
        for batch in self.experiment.batches:
            yield _filled(_row_format(names), self._values(file, batch))

    def by_draw(self, file: str) -> Iterator[str]:
        """A file of what each iteration's draw alone decides."""
        for batch in self.experiment.batches:
            vectors = self._vectors(batch)
            columns = COLUMNS[file](as_fit(self.experiment.fit).problem, vectors)
            if batch == 0:
                yield " ".join(columns) + "\n"
            rows = np.empty((len(vectors), len(columns)))
            for n, values in enumerate(columns.values()):
                rows[:, n] = values
            yield _filled(_row_format(list(columns)), rows)

    def tables(self) -> Iterator[str]:
        """all.mcmc, which holds the tables by year and age of each iteration."""
        given, ages = self.settings.muppet_tables, self.settings.ages.all
        switches = [name in given.simulation_tables for name in _TABLE_LABELS]
        chosen = [name for name in _TABLE_LABELS if name in given.simulation_tables]
        for label, values in (("#years", self.years), ("#ages", ages)):
            yield f"{label}\n{''.join(f'{value} ' for value in values)}\n"
        switches.append(N_SWITCHES in given.unserved_switches)
        yield f"#N  CW  SW  Mat  F\n{''.join(f' {on:d}' for on in switches)}\n"
        line = " %.6g" * len(ages) + "\n"
        for batch in self.experiment.batches:
            tables = {name: self._course(name, batch) for name in chosen}
            for row in range(len(self._vectors(batch))):
                yield f"#iter {batch * BATCH + row + 1}\n"
                for name, table in tables.items():
                    yield f"{_TABLE_LABELS[name]}\n{_filled(line, table[row])}"


def mcmc_files(
    experiment: Experiment, store: SeriesStore, scenario: Scenario, as_muppet: bool = False
) -> dict[str, Iterator[str]]:
    """Write the *.mcmc files that the settings switch on.

    Args:
        experiment: The fit and draws that were simulated.
        store: The simulation's series. It must stay open until the pieces have been read.
        scenario: The rule. Its files are those of the level that its settings give.
        as_muppet: Whether this is Muppet's own call, where the prefix may name a folder.

    Returns:
        The text of each file in pieces, by its name.
    """
    run, given = _Run(experiment, store, scenario), scenario.settings.muppet_tables
    files: dict[str, Iterator[str]] = {
        file: run.by_year(file) if file in _SERIES else run.by_draw(file)
        for file in given.simulation_files
        if file not in _foreign(scenario.settings)
    }
    # Readers in R need all.mcmc beside parameter.mcmc, even if it has no table.
    if as_muppet or given.simulation_tables or "parameter" in files:
        files[ALL] = run.tables()
    prefix, suffix = given.affixes(with_folders=as_muppet)
    return {mcmc_name(file, prefix, suffix): pieces for file, pieces in files.items()}
