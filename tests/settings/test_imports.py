"""The settings are complete without any method, so that no import goes round in a circle."""

import ast
import re

from support import ROOT

PACKAGE = ROOT / "muppy"
OF_METHODS = re.compile(r"method\.py|registry\.py|methods/(?!(\w+/settings|__init__)\.py).*")


def imported_files(file):
    """Also those that are imported inside a function, or for types only."""
    for node in ast.walk(ast.parse((PACKAGE / file).read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{file} has a relative import"
            start = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
            for alias in node.names:
                package, *parts = [*start, *alias.name.split(".")]
                if package == "muppy":
                    yield file_of(parts)


def file_of(parts):
    """The innermost module on the way to a name."""
    stem = "/".join(parts)
    for file in (f"{stem}.py", f"{stem}/__init__.py"):
        if parts and (PACKAGE / file).is_file():
            return file
    return file_of(parts[:-1]) if parts else "__init__.py"


def reached_from(file, found):
    for other in set(imported_files(file)) - found:
        found.add(other)
        reached_from(other, found)
    return found


def test_the_settings_import_nothing_of_a_method_but_its_settings():
    found = {"settings/assessment.py"}
    for file in [*PACKAGE.glob("methods/*/settings.py"), *PACKAGE.glob("rules/*.py"), *found]:
        reached_from((PACKAGE / file).relative_to(PACKAGE).as_posix(), found)
    assert {"settings/unread.py", "schema/age_groups.py"} < found
    assert [*filter(OF_METHODS.fullmatch, found)] == []
    assert [*filter(OF_METHODS.fullmatch, reached_from("jobs/check.py", set()))] != []
