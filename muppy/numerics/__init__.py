"""Numerics that know no fish: compiling, the optimiser, the Hessian's inverse and draws."""

import time

IMPORTED_AT = time.time()
"""A source file that is newer than this may not be the code that this process runs."""
