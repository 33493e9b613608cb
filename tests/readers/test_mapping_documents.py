"""A mapping becomes the same document as a settings file with its keys would."""

import copy
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest
from support import CONFIGS, SAITHE

from muppy import InputError, limits
from muppy.formats.documents import read_document
from muppy.formats.ensemble import read_ensemble
from muppy.readers.yaml_files import read_mapping, with_overrides
from muppy.settings.assessment import Settings


def document_of(mapping):
    return read_mapping(mapping, read_document)


def test_keys_are_nested_or_dotted_and_the_later_one_wins():
    document = document_of(
        {
            "years": {"first": 1980, "last": 2020},
            "years.last": np.int64(2019),
            "data.catch": Path("book.xlsx"),
            "data.catch.sheet": "catch",
            "natural_mortality": MappingProxyType({"at_age": {3: np.float32(0.2)}}),
            "surveys": {"IBTS Q1": {"epsilon": np.array([1, 0.5])}, 2: {"weight": 1}},
        }
    )
    assert document.values == {
        "years": {"first": 1980, "last": 2019},
        "data": {"catch": {"file": "book.xlsx", "sheet": "catch"}},
        "natural_mortality": {"at_age": {3: 0.2}},
        "surveys": {"IBTS Q1": {"epsilon": [1, 0.5]}, "2": {"weight": 1}},
    }
    assert document.files == []
    assert set(document.origins.values()) == {("the settings mapping", Path())}


def test_it_extends_a_file_as_a_file_does(tmp_path):
    changes = "selection: {flat_from_age: null}\nrecruitment: {breakpoint: {value: 60}}\n"
    (file := tmp_path / "run.yaml").write_text(f"extends: {SAITHE}\n{changes}")
    mapping = {"selection.flat_from_age": None, "recruitment": {"breakpoint": {"value": 60}}}
    held, written = document_of({"extends": SAITHE, **mapping}), read_document(file)
    assert held.resolve(Settings) == written.resolve(Settings)
    assert held.layers == written.layers
    assert held.files == [SAITHE]
    for key, origin in written.origins.items():
        is_changed = origin.place.startswith(str(file))
        assert held.origin(key) == (("the settings mapping", Path()) if is_changed else origin)


def test_file_names_count_from_where_they_are_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("landings.csv").touch()
    Path("base.yaml").write_text(f"extends: {SAITHE}")
    mapping = {
        "extends": "base.yaml",
        "data.landings": "landings.csv",
        "data.forecast.decimal": ".",
    }
    data = document_of(mapping).resolve(Settings).data
    assert data.landings.file == "landings.csv"
    assert (Path(data.forecast.file).parents[2], data.forecast.decimal) == (CONFIGS / "..", ".")


def test_overrides_are_a_layer_above_it():
    document = with_overrides(document_of({"name": "a", "years.first": 1980}), ["name=b"])
    assert document.layers == [{"name": "a", "years": {"first": 1980}}, {"name": "b"}]
    assert document.origin(("name",)).place == "--set name=b"


def test_the_mapping_is_not_altered():
    frame = pd.DataFrame({"year": [2000, 2001], "3": [1.0, np.nan]})
    mapping = {"extends": SAITHE, "selection": {"period_ends": [1996], "flat_from_age": None}}
    before, frame_before = copy.deepcopy(mapping), frame.copy()
    document = document_of(mapping)
    document.values["selection"]["period_ends"].append(2003)
    assert list(document_of({"data": {"catch": frame}}).frames) == ["data frame 'data.catch'"]
    assert mapping == before
    pd.testing.assert_frame_equal(frame, frame_before)


def holding_itself():
    block = {}
    block["rule"] = block
    return block


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"years": {"first": {1980}}}, "years.first: a set cannot be a setting"),
        ({"name=a": 1}, "the key 'name=a' holds '='"),
        ({"years..first": 1}, "the key 'years..first' has an empty part"),
        ({"forecast": holding_itself()}, "forecast: nested deeper than 20"),
        ({"migrations": [holding_itself()]}, "migrations: nested deeper than 20"),
        ({"hold": range(2000)}, "hold: more than 1000 values"),
        ({"extends": {"name": "a"}}, "extends: expected one file name"),
        ({"extends": "absent.yaml"}, "extends: there is no file absent.yaml"),
    ],
)
def test_refused(monkeypatch, mapping, message):
    monkeypatch.setattr(limits, "YAML_VALUES", 1000)
    with pytest.raises(InputError, match=f"^the settings mapping: {message}"):
        document_of(mapping)


@pytest.mark.parametrize("base", [SAITHE, {"extends": SAITHE}], ids=["file", "mapping"])
def test_an_ensemble_is_that_of_the_same_file(tmp_path, base):
    xsa = CONFIGS / "saithe-2021-xsa.yaml"
    (file := tmp_path / "models.yaml").write_text(
        f"base: {SAITHE}\nmodels:\n  XSA: {xsa}\n"
        "  half survey: {surveys: {spring: {weight: 0.5}}, migrations: null}\n"
    )
    half = {"surveys.spring.weight": np.float64(0.5), "migrations": None}
    held = read_ensemble({"base": base, "models": {"XSA": xsa, "half survey": half}})
    written = read_ensemble(file)
    assert held.names == written.names == ["base", "XSA", "half survey"]
    for name in held.names:
        settings = [
            each.settings_of(name, ["name=a"]).resolve(Settings) for each in (held, written)
        ]
        assert settings[0] == settings[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"modles": {}}, "modles: unknown key. Did you mean 'models'"),
        ({"extends": SAITHE}, "'extends' belongs in a settings file"),
        ({"models": {"a": {"extends": SAITHE}}}, "models.a.extends: these keys change the base"),
        ({"models": {"a": {}}}, "models.a: expected the keys that change"),
        ({"models": {"a": np.ones(2)}}, "models.a: expected the keys that change"),
    ],
)
def test_an_ensemble_is_refused(changes, message):
    with pytest.raises(InputError, match=f"^the ensemble mapping: {message}"):
        read_ensemble({"base": SAITHE, "models": {"a": {"name": "a"}}} | changes)


def test_a_models_bad_key_is_named_with_the_model():
    ensemble = read_ensemble({"base": SAITHE, "models": {"a": {"selection.flat": 9}}})
    message = r"^the ensemble mapping: model 'a': the settings mapping: selection\.flat: unknown"
    with pytest.raises(InputError, match=message), ensemble.about("a"):
        ensemble.settings_of("a").validate(Settings)
