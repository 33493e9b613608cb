"""The keys that conditions and methods name in text are keys of the settings."""

from typing import get_args, get_origin

import pytest
from pydantic import BaseModel

from muppy.methods import DEFAULT, METHODS
from muppy.methods.vpa import unused_settings as vpa_command
from muppy.methods.vpa.settings import VpaSettings
from muppy.model.population import Biology
from muppy.rules.registry import conditions_of_rules
from muppy.schema.applies import Case, Each, OnlyIf, markers_of, resolved
from muppy.settings.assessment import Settings
from muppy.settings.data import QUANTITIES
from muppy.settings.methods import keys_of


def sections_in(annotation, key):
    """The sections that a type can hold, with a * in the key for the entry of a list or mapping."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, key
    inner_key = (*key, "*") if get_origin(annotation) in (list, dict) else key
    for inner in get_args(annotation):
        yield from sections_in(inner, inner_key)


def fields_of(section, under=()):
    """Each key at any depth, with the markers of its field."""
    for name, field in section.model_fields.items():
        yield (*under, name), markers_of(section, name)
        for inner, key in sections_in(field.annotation, (*under, name)):
            yield from fields_of(inner, key)


def split(dotted):
    return tuple(dotted.split("."))


def unknown_causes(key, markers, known):
    case = Case(None, None, section_key=key[:-1], key=key)
    for marker in markers:
        if isinstance(marker, Each):
            yield from unknown_causes(key, marker.markers, known)
        else:
            causes = (resolved(cause, case) for cause in marker.causes.split())
            yield from ((key, cause) for cause in causes if cause not in known)


FIELDS = dict(fields_of(Settings))


def test_the_causes_on_the_fields_are_keys():
    assert sum(map(bool, FIELDS.values())) > 150
    faults = [fault for field in FIELDS.items() for fault in unknown_causes(*field, FIELDS)]
    assert faults == []


def test_a_misspelt_cause_is_found():
    marker = OnlyIf(bool, since="", remedy="", causes=".model .modle years.last")
    key = ("selection", "slope")
    assert list(unknown_causes(key, [Each(marker)], FIELDS)) == [(key, ("selection", "modle"))]


@pytest.mark.parametrize(
    ("schema", "conditions"),
    [
        *(pytest.param(Settings, keys_of(name).conditions, id=name) for name in METHODS),
        pytest.param(VpaSettings, vpa_command.CONDITIONS, id="muppy vpa"),
        pytest.param(Settings, conditions_of_rules(), id="rules"),
    ],
)
def test_further_conditions_name_keys(schema, conditions):
    known = dict(fields_of(schema))
    for dotted, markers in conditions.items():
        assert split(dotted) in known
        assert list(unknown_causes(split(dotted), markers, known)) == []


@pytest.mark.parametrize("method", METHODS)
def test_a_method_owns_keys_that_exist_and_reads_keys_of_the_default_one(method):
    declared, of_default = keys_of(method), tuple(f"{key}." for key in keys_of(DEFAULT).owns)
    assert [key for key in declared.all_read if split(key) not in FIELDS] == []
    assert [key for key in declared.reads if not f"{key}.".startswith(of_default)] == []


def test_the_quantities_of_the_data_are_the_catch_and_the_biology():
    assert ("catch", *Biology._fields) == QUANTITIES
