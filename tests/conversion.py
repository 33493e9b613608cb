"""Converting another program's files, and reading the result back."""

from support import problem_of

import muppy


def converted(source, out, *overrides):
    result = muppy.convert(source, out=out, overrides=overrides)
    return problem_of(out / "settings.yaml"), result
