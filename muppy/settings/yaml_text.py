"""Settings as commented YAML, with only what differs from the defaults."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from muppy.schema.base import Parameter, Source


def _flow(value: Any) -> str:
    if isinstance(value, BaseModel):
        return _flow({name: inner for name, inner, _ in _changed(value)})
    if isinstance(value, dict):
        return (
            "{" + ", ".join(f"{_flow(key)}: {_flow(inner)}" for key, inner in value.items()) + "}"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, float):
        return f"{value:.12g}"
    is_word = isinstance(value, str) and re.fullmatch(r"[^\W\d][\w./-]*", value)
    if is_word and value.lower() not in ("null", "true", "false", "yes", "no", "on", "off"):
        return str(value)
    return json.dumps(value, ensure_ascii=False)


def _short_form(value: Any, default: Any) -> Any:
    if isinstance(value, Source):
        return (
            value.file if value == Source(file=value.file) else value.model_dump(exclude_none=True)
        )
    if not isinstance(value, Parameter):
        return value
    if not value.estimate and value.value is not None:
        return value.value
    changes = {name: inner for name, inner in value if inner != getattr(default, name)}
    return "estimate" if changes == {"estimate": True} else changes | {"estimate": value.estimate}


def _changed(section: BaseModel) -> Iterator[tuple[str, Any, str]]:
    for name, field in type(section).model_fields.items():
        value, default = getattr(section, name), field.get_default(call_default_factory=True)
        is_default = (
            dict(value) == dict(default) if isinstance(default, BaseModel) else value == default
        )
        if not is_default or name == "format_version":
            comment = (field.description or "").partition("Default")[0].strip()
            yield name, _short_form(value, default), comment


def _lines(name: str, value: Any, comment: str, indent: str) -> Iterator[str]:
    head = f"{indent}{_flow(name)}:"
    if isinstance(value, BaseModel) and (entries := list(_changed(value))):
        yield f"{head} # {comment or (value.__doc__ or '').splitlines()[0]}"
    elif isinstance(value, dict) and any(isinstance(inner, BaseModel) for inner in value.values()):
        entries = [(key, inner, "") for key, inner in value.items()]
        yield head
    else:
        text, entries = f"{head} {_flow(value)}", []
        if isinstance(value, dict | list) and '"' not in text:
            unbroken = text.replace(": ", ":\0")
            text = textwrap.fill(
                unbroken,
                96,
                subsequent_indent=indent + "    ",
                break_on_hyphens=False,
                break_long_words=False,
            ).replace("\0", " ")
        yield text + (f" # {comment}" if comment else "")
    for entry in entries:
        yield from _lines(*entry, indent + "  ")


def settings_yaml(settings: BaseModel, heading: str, notes: Mapping[str, str] | None = None) -> str:
    """Write settings as the text of a YAML file, with only what differs from the defaults.

    Args:
        settings: Validated settings.
        heading: The comment at the top.
        notes: Further comments, by the top-level keys that they stand above.
    """

    def comment(text: str) -> list[str]:
        return textwrap.wrap(text, 100, initial_indent="# ", subsequent_indent="# ")

    blocks = ["\n".join(comment(heading))]
    for entry in _changed(settings):
        blocks.append("\n".join([*comment((notes or {}).get(entry[0], "")), *_lines(*entry, "")]))
    return "\n\n".join(blocks) + "\n"
