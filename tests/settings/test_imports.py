"""The settings are complete without any method, so that no import goes round in a circle."""

import ast
import re

from support import ROOT

PACKAGE = ROOT / "muppy"
OF_THE_SETTINGS = re.compile(r"(schema|settings)/.*|methods/(\w+/settings|__init__)\.py")
SHARED_BY_ALL = {"errors.py", "limits.py", "notices.py"}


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


def test_the_settings_import_only_each_other_and_what_all_share():
    files = (path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
    allowed = {*filter(OF_THE_SETTINGS.fullmatch, files), *SHARED_BY_ALL}
    assert {"settings/assessment.py", "methods/xsa/settings.py"} < allowed
    found = {(file, other) for file in allowed for other in imported_files(file)}
    assert ("settings/assessment.py", "settings/unread.py") in found
    assert {(file, other) for file, other in found if other not in allowed} == set()
