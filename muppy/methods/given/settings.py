"""The block 'given'. The readers need it too, so it stands with the other settings."""

from muppy.settings.given import Given

SECTION = Given
