"""The output parameter file that a Muppet control file points to."""

from pathlib import Path
from typing import get_args

from muppy.formats.muppet.finder import Finder
from muppy.formats.muppet.parameter_files import data_ages, signed_age_biomass
from muppy.formats.muppet.values import Translation, Values
from muppy.notices import Code, Notice
from muppy.readers.numbers import looks_numeric
from muppy.settings.muppet_tables import N_FILE_SWITCHES, N_SWITCHES, SimulationTable

_SIMULATION_FILES = {
    1: "ssb",
    2: "n1st",
    3: "f",
    4: "fishyearcatch",
    5: "catch",
    6: "parameter",
    7: "refbio1",
    8: "refbio2",
    9: "hcrrefbio",
    10: "assessmenterror",
    11: "surveyq",
    12: "surveypower",
    13: "migration",
    14: "likelihood",
    18: "effort",
    19: "hcrbproxy",
    20: "n3",
    21: "ssbwerr",
    22: "relssb",
}
_ERROR_FILES = {1.0: "weighterror", 2.0: "implementationerror"}  # by the value of switch 23
_TABLES = dict(enumerate(get_args(SimulationTable), start=N_FILE_SWITCHES + 1))
_VALUES_BEFORE_NAME = 21  # in a control file, after the closed-loop switch if it has one


def _affixes(file: Values) -> tuple[str, str]:
    prefix, suffix = (file.word(f"the file {key}") for key in ("prefix", "suffix"))
    return prefix.replace("***", ""), suffix.replace("***", "")


def affixes_of(control: Path) -> tuple[str, str]:
    """A call's prefix and suffix, read alone so that a fault in another file cannot hide them."""
    out = Translation(control, Finder(control, as_muppet=True))
    file = out.open(control)
    is_current = looks_numeric(file.word("the first value"))
    file.position = min(_VALUES_BEFORE_NAME + is_current, len(file.words))
    return _affixes(out.open(file.file("the output parameter file")))


def read_output(file: Values, out: Translation, current: bool) -> None:
    """Translate what Muppet is to write: file names, catchable and reference biomass, and Fbar."""

    def put(key: str, value: object) -> None:
        out.put(f"muppet_tables.{key}", value, file)

    for key, text in zip(("prefix", "suffix"), _affixes(file), strict=True):
        put(key, text)
    if file.switch("1 for catchable biomass by age or 0 for by length"):
        put("catchable_selection", file.at_ages("the selection for CbioR", data_ages(out)))
    else:
        put("catchable_length", file.number("the length for CbioR", 1e-9))
    put("catchable_mid_year", current)
    out.put("fbar.first_age", file.integer("the first age of Fbar", 0, 200), file)
    out.put("fbar.last_age", file.integer("the last age of Fbar", 0, 200), file)
    out.put("fbar.weighted", file.switch("whether Fbar is weighted"), file)
    file.number("the print flag")
    for key in ("ref_bio_1", "ref_bio_2"):
        put(key, signed_age_biomass(file.integer(f"the first age of {key}", -200, 200), out))
    # A rule on biomass names its own reference biomass, and replaces this one.
    out.put("reference_biomass", out.get("muppet_tables.ref_bio_2"), file)
    _read_switches(file, out)


def _read_switches(file: Values, out: Translation) -> None:
    """The switches of the *.mcmc files. Muppet takes those that are missing as 0."""
    switches = {}
    for n in range(1, min(file.remaining, N_SWITCHES) + 1):
        if n > 9 and not looks_numeric(file.words[file.position][1]):
            break  # a remark without its #, which ends the file for Muppet too
        switches[n] = file.number(f"simulation file switch {n}")
    on, files = [n for n, value in switches.items() if value], dict(_SIMULATION_FILES)
    if error_file := _ERROR_FILES.get(switches.get(N_FILE_SWITCHES, 0)):
        files[N_FILE_SWITCHES] = error_file
    chosen = {
        "simulation_files": [files[n] for n in on if n in files],
        "simulation_tables": [_TABLES[n] for n in on if n in _TABLES],
        "unserved_switches": [n for n in on if n not in files and n not in _TABLES],
    }
    for key, value in chosen.items():
        out.put(f"muppet_tables.{key}", value, file)
    if len(switches) < N_SWITCHES and any(n >= N_FILE_SWITCHES for n in on):
        text = (
            f"{file.place}: the file has {len(switches)} of the {N_SWITCHES} switches for *.mcmc "
            "files, and the rest are taken as 0. Most likely it lacks switch 23, so that, as in "
            "Muppet, each switch of all.mcmc acts as the one before it. If so, add a 0 after "
            "switch 22."
        )
        out.document.warnings.append(
            Notice(Code.MUPPET_FILE, text, "muppet_tables.simulation_tables")
        )
