"""A pressure transducer and its wire, without noise: that belongs to whatever converts it."""

from dataclasses import dataclass

from sim.faults import Damage


@dataclass(slots=True)
class Transducer:
    offset_mmhg: float
    span: float = 1.0
    held_mmhg: float | None = None

    def output_mmhg(self, line_mmhg: float) -> float:
        return self.span * line_mmhg + self.offset_mmhg

    def damaged_mmhg(self, line_mmhg: float, damage: Damage, now_s: float) -> float:
        mmhg = self.output_mmhg(damage.span * line_mmhg) + damage.drift_mmhg(now_s)
        # With no pull-down, as on rigs already built, the filter's capacitor keeps its charge.
        if damage.wire_open_s is not None and self.held_mmhg is None:
            self.held_mmhg = mmhg
        return mmhg if self.held_mmhg is None else self.held_mmhg
