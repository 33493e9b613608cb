#!/usr/bin/env bash
# A working group's year, from checking the data to the report.
# Usage: examples/annual-run.sh [SETTINGS [OUTPUT_FOLDER [LAST_YEARS_FOLDER]]]
set -euo pipefail # stops on bad input (status 2) and on a fit that did not converge (status 3)
# With --strict, a warning that can change the advice is bad input too; see docs/warnings.md.

settings=${1:-$(dirname "$0")/../configs/saithe-2021.yaml}
run=${2:-runs/annual}
previous=${3:-}

muppy check "$settings" --strict
muppy assess "$settings" --strict --out "$run" ${previous:+--previous "$previous"}
muppy forecast "$run" --strict --catch 60 --f 0.3

muppy retro "$settings" --peels 5 --out "$run"
muppy diagnose "$settings" --jitters 10 --self-tests 20 --out "$run"

muppy assess "$settings" --set direction=backward --out "$run/backward" --json
muppy compare "$run" "$run/backward" --out "$run/comparison"

muppy report "$run" --strict
