"""The reference points that a working group has agreed on."""

from muppy.schema.base import Positive, Section


class ReferencePoints(Section):
    """Agreed reference points; biomass in thousand tonnes."""

    b_lim: Positive | None = None
    b_pa: Positive | None = None
    msy_b_trigger: Positive | None = None
    hr_msy: Positive | None = None
    hr_pa: Positive | None = None
    hr_lim: Positive | None = None
    f_msy: Positive | None = None
    f_pa: Positive | None = None
    f_lim: Positive | None = None
    f_msy_lower: Positive | None = None
    f_msy_upper: Positive | None = None
