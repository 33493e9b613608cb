"""The data of fit.json in formats 1 and 2, where each method's tables had fields of their own.

This is history, so a new method adds nothing here.
"""

from typing import Any

_ALWAYS_THERE = ("oldest_numbers", "oldest_f")
_IN_GIVEN = {
    "numbers": "numbers",
    "f": "fishing_mortality",
    "numbers_cv": "given.numbers_cv",
    "f_cv": "given.f_cv",
    "numbers_replicates": "given.numbers_replicates",
    "f_replicates": "given.f_replicates",
}
_ASSUMED_F = "vpa.oldest_f"
_FURTHER = "state_space."


def migrated_data(data: dict[str, Any]) -> dict[str, Any]:
    """A stored stock in today's layout, whichever format it has."""
    if "method_tables" in data:
        return data
    given = data.get("given") or {}
    tables = {name: data[name] for name in _ALWAYS_THERE}
    tables |= {name: given.get(field) for field, name in _IN_GIVEN.items()}
    tables[_ASSUMED_F] = data.get("assumed_f")
    tables |= {_FURTHER + key: rows for key, rows in (data.get("further") or {}).items()}
    return data | {
        "method_tables": {name: rows for name, rows in tables.items() if rows is not None},
        "catch_is_implied": bool(given) and not given["has_catch"],
    }


def as_in_format_2(data: dict[str, Any]) -> dict[str, Any]:
    """A stock's fields in the layout that fingerprints are taken of, so that released ones hold.

    What format 2 had no field for keeps today's, and is there only if it is in use.
    """
    data = dict(data)
    tables, is_implied = dict(data.pop("method_tables")), data.pop("catch_is_implied")
    data |= {name: tables.pop(name, None) for name in _ALWAYS_THERE}
    if _IN_GIVEN["numbers"] in tables:
        given = {field: tables.pop(name, None) for field, name in _IN_GIVEN.items()}
        data["given"] = given | {"has_catch": not is_implied}
    elif is_implied:
        data["catch_is_implied"] = True
    if _ASSUMED_F in tables:
        data["assumed_f"] = tables.pop(_ASSUMED_F)
    if further := [name for name in tables if name.startswith(_FURTHER)]:
        data["further"] = {name.removeprefix(_FURTHER): tables.pop(name) for name in further}
    return data | {"method_tables": tables} if tables else data
