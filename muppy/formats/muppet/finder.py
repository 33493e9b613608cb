"""Where the files that a control file names are looked for."""

from pathlib import Path

from muppy.notices import Code, Notice


class Finder:
    """Muppet counts names from the working folder, and other settings from their own."""

    def __init__(self, control: Path, as_muppet: bool) -> None:
        self.folders = [Path(), control.parent] if as_muppet else [control.parent, Path()]
        if control.parent.resolve() == Path.cwd().resolve():
            self.folders = self.folders[:1]
        self.found: dict[str, Path] = {}
        self.warnings: list[Notice] = []

    def folder_of(self, name: str) -> Path | None:
        """The first folder that has the file, with a warning if the other has one too."""
        if name not in self.found:
            holding = [folder for folder in self.folders if (folder / name).is_file()]
            if not holding:
                return None
            self.found[name], used, other = holding[0], holding[0] / name, holding[-1] / name
            if not used.samefile(other):
                text = (
                    f"Both the working folder and the control file's have {name}: {used} is read, "
                    f"and not {other}. Remove or rename one of them."
                )
                self.warnings.append(Notice(Code.TWO_FILES, text, name))
        return self.found[name]
