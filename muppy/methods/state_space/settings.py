"""The block 'state_space'. The readers need it too, so it stands with the other settings."""

from muppy.settings.state_space import StateSpace

SECTION = StateSpace
