"""The output parameter file that a Muppet control file points to."""

from muppy.readers.muppet.parameter_files import data_ages, signed_age_biomass
from muppy.readers.muppet.values import Translation, Values

_SIMULATION_FILES = {
    1: "ssb",
    2: "n1st",
    3: "f",
    4: "fishyearcatch",
    5: "catch",
    7: "refbio1",
    8: "refbio2",
    9: "hcrrefbio",
}


def read_output(file: Values, out: Translation, current: bool) -> None:
    """The output parameter file."""

    def put(key: str, value: object) -> None:
        out.put(f"muppet_tables.{key}", value, file)

    for key in ("prefix", "suffix"):
        put(key, file.word(f"the file {key}").replace("***", ""))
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
    switches = [
        file.number(f"simulation file switch {n + 1}") for n in range(min(file.remaining, 9))
    ]
    chosen = [
        name for n, name in _SIMULATION_FILES.items() if n <= len(switches) and switches[n - 1]
    ]
    put("simulation_files", chosen)
