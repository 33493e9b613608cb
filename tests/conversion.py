"""Converting another program's files, and reading the result back."""

from support import problem_of

import muppy


def converted(source, out, *overrides):
    result = muppy.convert(source, out=out, overrides=overrides)
    return problem_of(out / "settings.yaml"), result


def repeat_later_rows(folder):
    """Repeat any row of biology after the last catch, as the reference values assume."""
    last_catch = int((folder / "data" / "catch.csv").read_text().split()[-1].split(",")[0])
    for name in ("catch_weights", "stock_weights", "maturity"):
        text = (path := folder / "data" / f"{name}.csv").read_text()
        year, values = text.split()[-1].split(",", 1)
        if int(year) > last_catch:
            path.write_text(text + "".join(f"{int(year) + n},{values}\n" for n in range(1, 6)))
