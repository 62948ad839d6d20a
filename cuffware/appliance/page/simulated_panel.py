"""The panel as a simulation's page shows it."""

import base64
import io
import math
import time

from cuffware.appliance.pairings import waiting_code
from cuffware.appliance.panel.screen import Screen
from cuffware.appliance.status import CuffStatus

_DRAW_EVERY_S = 0.1  # however many pages are open


class SimulatedPanel:
    def __init__(self) -> None:
        self._screen = Screen()
        self._drawn_s, self._picture = -math.inf, ""

    def seen(self, now: CuffStatus) -> str:
        """A PNG, as a data URL."""
        if (now_s := time.monotonic()) - self._drawn_s >= _DRAW_EVERY_S:
            png = io.BytesIO()
            self._screen.image(now, waiting_code(), now_s).save(png, "png")
            self._drawn_s, self._picture = now_s, base64.b64encode(png.getvalue()).decode()
        return f"data:image/png;base64,{self._picture}"
