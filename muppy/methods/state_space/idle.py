"""When the keys that the state-space method reads are without effect."""

from muppy.settings.idle import Table

IDLE: Table = ()
