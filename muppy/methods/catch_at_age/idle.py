"""When the default method's own keys are without effect."""

from muppy.checks.idle.rows import Table
from muppy.methods.catch_at_age.idle_model import MODEL
from muppy.methods.catch_at_age.idle_surveys import SURVEYS

IDLE: Table = (*MODEL, *SURVEYS)
