"""The whole pulses of a sweep, foot to foot, for methods that look at their shape."""

import numpy as np

from firmware.recording import Floats
from firmware.signal.conditioning import samples
from firmware.signal.oscillogram import Oscillogram

_HEIGHT_OF_UPSTROKE = (0.7, 1.4)  # beyond this, the baseline moved under the pulse
_SHORTEST = samples(0.15)


def whole_pulses(oscillogram: Oscillogram) -> tuple[Floats, list[Floats]]:
    """The cuff pressure and the contour of each sound beat that ends as cleanly as it began."""
    beats = oscillogram.beats
    low, high = _HEIGHT_OF_UPSTROKE
    pulses = {
        beat: pulse
        for beat in np.flatnonzero(oscillogram.sound[:-1]).tolist()
        if len(pulse := oscillogram.pulse_mmhg(beat)) >= _SHORTEST
        and low < (pulse.max() - pulse.min()) / beats.amplitude_mmhg[beat] < high
    }
    return beats.cuff_mmhg[list(pulses)], list(pulses.values())
