"""A JSON Schema of settings files, so that an editor can complete and check them."""

from typing import Any

from pydantic.json_schema import models_json_schema

from muppy.methods.vpa.settings import VpaSettings
from muppy.schema.base import Parameter
from muppy.settings.assessment import Settings

_SHORT_FORMS: dict[str, list[dict[str, Any]]] = {
    "Parameter": [{"type": "number"}, {"const": "estimate"}],
    "Source": [{"type": "string"}],
    "OldestF": [{"type": "number"}],
}


def settings_schema() -> dict[str, Any]:
    """Of assessments and VPAs. No key is required, since a file may extend another."""
    Parameter.model_rebuild(force=True)  # older pydantic cannot write its defaults until then
    models = models_json_schema([(Settings, "validation"), (VpaSettings, "validation")])[1]
    sections = models["$defs"]
    for name, section in sections.items():
        section.pop("required", None)
        for key in section["properties"].values():
            if (default := key.get("default")) is None or isinstance(default, dict):
                key.pop("default", None)
            notes = {note: key.pop(note) for note in ("description", "default") if note in key}
            key.pop("title", None)
            forms = [*key.pop("anyOf", [dict(key)]), {"type": "null"}]  # null restores the default
            key.clear()
            key |= notes | {
                "anyOf": [form for n, form in enumerate(forms) if form not in forms[:n]]
            }
        if name in _SHORT_FORMS:
            sections[name] = {"anyOf": [*_SHORT_FORMS[name], section]}
    keys = sections.pop("VpaSettings")["properties"] | sections.pop("Settings")["properties"]
    extends = {"type": "string", "description": "Settings or a Muppet control file to start from."}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "muppy settings",
        "type": "object",
        "properties": {"extends": extends, **keys},
        "additionalProperties": False,
        "$defs": sections,
    }
