"""What the checks of the sensor, pump and valve measure, through the service modes."""

from cuffware.bench.outcome import NotApplicableError, cut_short
from cuffware.cuff.device import Device
from firmware.control.controller import HEADROOM_MMHG
from firmware.safety.trip import Trip
from firmware.service import ServiceResult


def sensor_zero(device: Device) -> float:
    return _run(device, "manometer", seconds=0.5)["offset_mmhg"]


def sensor_noise(device: Device) -> float:
    return _run(device, "manometer", seconds=2)["noise_mmhg"]


def guard_zero(device: Device) -> float:
    return _run_guarded(device, seconds=0.5)["guard_offset_mmhg"]


def guard_agreement(mmhg: float, device: Device) -> float:
    """By how many percent the guard reads above the main sensor."""
    values = _run_guarded(device, mmhg=_reachable(device, mmhg), seconds=1)
    return 100 * (values["guard_mean_mmhg"] / values["mean_mmhg"] - 1)


def guard_difference(device: Device) -> float:
    """No two sensors agree exactly, both in open air and under pressure."""
    values = _run_guarded(device, mmhg=_reachable(device, 100), seconds=1)
    at_zero_mmhg = values["guard_offset_mmhg"] - values["offset_mmhg"]
    return max(abs(at_zero_mmhg), abs(values["guard_mean_mmhg"] - values["mean_mmhg"]))


def cut_off_delay(device: Device) -> float:
    if (cut_off := device.identity().cut_off) is None:
        raise NotApplicableError("The device's firmware is too old to try its cut-off.")
    if not cut_off:
        raise NotApplicableError("The board has no heartbeat pin, so it has no cut-off.")
    return _run(device, "cut-off", mmhg=_reachable(device, 80))["delay_s"]


def sampling_jitter(device: Device) -> float:
    return _run(device, "jitter")["jitter_ms"]


def valve(device: Device) -> float:
    """That it shuts and opens, at a pressure that would be gentle even on an arm."""
    result = device.service("exhaust", mmhg=60)
    if result.trip in (Trip.UNASKED_RISE, Trip.ZERO_MOVED):  # which latch, and fail the next check
        raise NotApplicableError("It cannot be judged while the pressure will not stay down.")
    return _values(result)["exhaust_s"]


def pump_rate(device: Device) -> float:
    return _run(device, "pump-rate", mmhg=_reachable(device, 100))["rise_mmhg_per_s"]


def pump_stops(device: Device) -> float:
    return _run(device, "manometer", mmhg=40, seconds=2)["mean_mmhg"] - 40


def hold(device: Device) -> float:
    return _run(device, "hold", mmhg=_reachable(device, 150))["deviation_mmhg"]


def leak_rate(device: Device) -> float:
    if device.identity().bleed:
        raise NotApplicableError(
            "The fixed bleed hides a small leak. Plug it, and run 'cuffware service leak'."
        )
    return _run(device, "leak", mmhg=_reachable(device, 200))["leak_mmhg_per_min"]


def bleed_rate(device: Device) -> float:
    if not device.identity().bleed:
        raise NotApplicableError("The board has no bleed.")
    return _run(device, "leak", mmhg=_reachable(device, 160), seconds=3)["leak_mmhg_per_min"] / 60


def exhaust_time(device: Device) -> float:
    return _run(device, "exhaust", mmhg=_reachable(device, 260))["exhaust_s"]


def over_pressure_cut_off(device: Device) -> float:
    return _run(device, "over-pressure")["peak_mmhg"]


def _reachable(device: Device, mmhg: float) -> float:
    return min(mmhg, device.identity().max_cuff_mmhg - HEADROOM_MMHG)


def _run_guarded(device: Device, *, seconds: float, mmhg: float | None = None) -> dict[str, float]:
    if not device.identity().guard:
        raise NotApplicableError("The board has no guard sensor.")
    return _run(device, "manometer", mmhg, seconds)


def _run(
    device: Device, name: str, mmhg: float | None = None, seconds: float | None = None
) -> dict[str, float]:
    return _values(device.service(name, mmhg=mmhg, seconds=seconds))


def _values(result: ServiceResult) -> dict[str, float]:
    if result.reason:
        raise cut_short(result)
    return result.values
