"""The block 'vpa', which is that of `muppy vpa`."""

from muppy.settings.vpa import Vpa

SECTION = Vpa
