"""The stuck-sensor check, which keeps the pump from running blind.

When a sensor's signal wire opens, its filter holds the last pressure, and the converter's noise
keeps the reading from looking frozen. So this counts the pumping since the reading last truly
moved, in seconds at full duty, and allows only as much as lately gained 12 mmHg.
"""

from collections import deque

from firmware.safety.trip import Trip

SMOOTHING_S = 0.0625  # several samples, and far less than the allowance
MOVE_MMHG = 0.4375  # more than smoothing leaves of a converter's noise
MARK_MMHG, MARKS = 2.0, 13  # twice the allowance, so that one movement of the arm counts for little
FILL_MARKS = 6  # 12 mmHg
FIRST_ALLOWANCE_S = 0.75  # a usual pump and cuff gain 10 to 20 mmHg in this
RETRY_S = 1.75  # the valve shuts again this often, for a wide one would starve a slack cuff
LOOSE_MMHG = 30.0  # a real cuff, loosely wrapped, may stand still for seconds below this


class StuckSensorCheck:
    def __init__(self, now_s: float, cuff_mmhg: float) -> None:
        self.in_doubt = False
        """A slack cuff and a blind sensor look alike. An open valve is safe for both: the
        first keeps most air, having no pressure to push it out, and the second cannot fill."""
        self.fill_s = FIRST_ALLOWANCE_S
        """The pumping for 12 mmHg just after any slack is taken up, which shows the cuff's size."""
        self._allowance_s = FIRST_ALLOWANCE_S
        self._now_s = now_s
        self._level_mmhg = self._low_mmhg = self._high_mmhg = self._mark_mmhg = cuff_mmhg
        self._pumped_s = self._moved_at_s = 0.0
        self._marks_s: deque[float] = deque(maxlen=MARKS)

    def check(self, now_s: float, cuff_mmhg: float, duty: float) -> Trip | None:
        step_s, self._now_s = now_s - self._now_s, now_s
        self._level_mmhg += (cuff_mmhg - self._level_mmhg) * step_s / (SMOOTHING_S + step_s)
        self._pumped_s += duty * step_s
        level_mmhg = self._level_mmhg
        if level_mmhg < self._low_mmhg:
            self._low_mmhg = level_mmhg
        elif level_mmhg > self._high_mmhg:
            self._high_mmhg = level_mmhg
        if self._high_mmhg - self._low_mmhg > MOVE_MMHG:
            self._low_mmhg = self._high_mmhg = level_mmhg
            self._moved_at_s = self._pumped_s
        if not duty:
            self._mark_mmhg = level_mmhg
        elif level_mmhg - self._mark_mmhg > MARK_MMHG:
            self._mark_mmhg = level_mmhg
            self._add_mark()

        blind_s = self._pumped_s - self._moved_at_s
        if level_mmhg < LOOSE_MMHG:
            self.in_doubt = blind_s % RETRY_S > FIRST_ALLOWANCE_S
            return None
        self.in_doubt = False
        return Trip.FROZEN if blind_s > self._allowance_s else None

    def _add_mark(self) -> None:
        marks_s = self._marks_s
        if FILL_MARKS <= len(marks_s) < MARKS:
            self.fill_s = self._pumped_s - marks_s[-FILL_MARKS]
        marks_s.append(self._pumped_s)
        if len(marks_s) == MARKS:
            self._allowance_s = (marks_s[-1] - marks_s[0]) / 2
