"""The section of a board file that says what moves the air."""

from pydantic import Field

from hal.wiring import Section


class Pneumatics(Section):
    bleed: bool = True
    """Whether a fixed orifice lets the cuff down. Without one, the valve has to."""
    proportional_valve: bool = False
    """Whether PWM can hold the valve part open. If not, it lets the cuff down in steps."""
    guard_hose: bool = False
    """The guard sensor has a hose of its own to the cuff."""
    min_pump_duty: float = Field(default=0.2, gt=0, le=1)
    """The least duty at which the pump keeps turning."""
    pump_pwm_hz: float = Field(default=200, ge=50, le=1000)
    valve_pwm_hz: float = Field(default=1000, ge=50, le=1000)
    """Both GPIO libraries make PWM in software, which is too uneven above this range."""
