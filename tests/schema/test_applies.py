"""The markers by which a field says when it applies, on a small schema."""

from typing import Annotated

from pydantic import Field

from muppy.schema.applies import Case, Each, OnlyEntries, OnlyIf, Unless, UnusedKey, unused_keys
from muppy.schema.base import Parameter, Section, parameter

TRAWL = OnlyIf(
    lambda case: case.section.gear == "trawl",
    since="the gear is {section.gear}",
    remedy="choose a trawl",
    causes=".gear",
)
IN_TIME = Unless(
    lambda case: case.value > case.settings.last_year,
    since="{value} is after {settings.last_year}",
    remedy="wait",
    causes="last_year fleets.*.gear",
)
CAUGHT = OnlyEntries(lambda case: case.facts, since="it is not caught", remedy="catch it")


class Fleet(Section):
    gear: str = "trawl"
    mesh: Annotated[int, TRAWL] = 80
    closures: Annotated[list[int], TRAWL, Each(IN_TIME)] = Field([])
    discards: Annotated[float | dict[int, float], CAUGHT] = 0.0
    power: Parameter = parameter(1.0, True, (0.5, 2.0))


class Fishery(Section):
    last_year: int = 2020
    fleets: dict[str, Fleet]


def found(fleet, **options):
    settings = Fishery.model_validate({"fleets": {"north": fleet}})
    return list(unused_keys(Case(settings, facts=[2, 3]), **options))


def keys(fleet, **options):
    return [unused.key[2:] for unused in found(fleet, **options)]


def test_a_field_is_named_with_its_reason_and_its_causes():
    north = ("fleets", "north")
    assert found({"mesh": 120}) == []
    assert found({"gear": "line", "mesh": 120}) == [
        UnusedKey((*north, "mesh"), [(*north, "gear")], "the gear is line", "choose a trawl")
    ]


def test_a_field_at_its_default_is_not_asked_about():
    assert found({"gear": "line", "mesh": 80}) == []


def test_each_entry_of_a_list_is_asked_about():
    (unused,) = found({"closures": [2019, 2021]})
    assert unused.key == ("fleets", "north", "closures", 1)
    assert unused.causes == [("last_year",), ("fleets", "north", "gear")]
    assert unused.since == "2021 is after 2020"


def test_a_whole_comes_before_its_parts():
    assert keys({"gear": "line", "closures": [2021]}) == [("closures",), ("closures", 0)]


def test_only_a_mapping_has_entries_that_are_not_read():
    assert keys({"discards": 0.1}) == []
    assert keys({"discards": {4: 0.1, 2: 0.1, 1: 0.1}}) == [("discards", 1), ("discards", 4)]


def test_the_bounds_of_a_fixed_parameter_are_unused_unless_they_are_its_default():
    assert keys({"power": 1.5}) == []
    assert keys({"power": {"bounds": [1, 3]}}) == []
    assert keys({"power": {"estimate": False, "bounds": [1, 3]}}) == [("power", "bounds")]


def test_further_markers_come_before_those_of_the_field():
    further = {"fleets.*.mesh": [Unless(lambda case: True, since="it is shut", remedy="open it")]}
    reasons = [unused.since for unused in found({"gear": "line", "mesh": 9}, further=further)]
    assert reasons == ["it is shut", "the gear is line"]


def test_fields_can_be_passed_over():
    fleet = {"gear": "line", "mesh": 120, "closures": [2019]}
    assert keys(fleet, where=lambda case: case.key[-1] != "mesh") == [("closures",)]
