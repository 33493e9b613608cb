"""What a retro script of Muppet's users does: rewrite the last years, and call the program."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CALLS = 20


def main(control: Path) -> None:
    """One call for each last year, in a copy of the control file's folder."""
    template = control.read_text()
    last = int(re.findall(r"(\d+) # Last opt year", template)[0])
    with tempfile.TemporaryDirectory() as folder:
        for path in filter(Path.is_file, control.parent.iterdir()):
            shutil.copyfile(path, Path(folder, path.name))
        for year in range(last, last - CALLS, -1):
            text = template.replace(f"{last} # Last opt", f"{year} # Last opt")
            text = text.replace(f"{last} # Last data", f"{min(year + 2, last)} # Last data")
            Path(folder, control.name).write_text(text)
            call = [sys.executable, "-m", "muppy", "-nox", "-ind", control.name]
            subprocess.run(call, cwd=folder, check=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
