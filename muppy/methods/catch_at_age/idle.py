"""When the default method's own keys are without effect."""

from muppy.methods.catch_at_age.idle_model import MODEL
from muppy.methods.catch_at_age.idle_surveys import SURVEYS
from muppy.schema.applies import Table

IDLE: Table = (*MODEL, *SURVEYS)
