"""Passes statuses from the firmware to every open page, and each page's commands back.

A page that starts a cycle must go on saying that it is here, as any host must. Nothing in this
process says so on its behalf, so the cuff vents whichever of the two falls silent.
"""

import asyncio
import json
import secrets
import time
from contextlib import suppress
from typing import Any, cast

from pydantic import ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.websockets import WebSocket, WebSocketDisconnect

from cuffware.appliance import pairings
from cuffware.appliance.commands import PAGE_COMMANDS, PageCommand, PlainCommand
from cuffware.appliance.page import diary_routes
from cuffware.appliance.page.access import token_of
from cuffware.appliance.page.rate_limit import RateLimit
from cuffware.appliance.page.simulated_panel import SimulatedPanel
from cuffware.appliance.status import HEARD, CuffStatus, changes
from cuffware.errors import InputError

MOST_PAGES = 16
MAX_COMMAND_BYTES = 1024
COMMANDS_PER_S, COMMANDS_AT_ONCE = 10, 30

_NEWS_EVERY_S = 0.4  # even with none, so that a page can tell that its link is up
_PAIRING_CHECK_S = _DIARY_CHECK_S = 1.0


class LiveLink:
    def __init__(self, firmware: asyncio.StreamWriter, *, needs_pairing: bool) -> None:
        self._firmware, self._needs_pairing = firmware, needs_pairing
        self._now: dict[str, Any] = {}
        self._trace: list[tuple[float, float]] = []
        """The whole cycle's, for a page that opens in the middle of it."""
        self._refusals: dict[int, list[str]] = {}
        """For each open page."""
        self._news = asyncio.Event()
        self._panel = SimulatedPanel()
        self._stopped = False

    async def follow(self, firmware: asyncio.StreamReader) -> None:
        """Until the firmware has gone."""
        with suppress(OSError, asyncio.IncompleteReadError):
            while True:
                news = json.loads(await firmware.readuntil())
                if "refused" in news:
                    self._refusals.get(news["page"], []).append(news["refused"])
                else:
                    self._trace = [] if "cycle" in news else self._trace
                    self._trace += news.pop("samples", ())
                    self._now.update(news)
                    self._firmware.write(HEARD)
                self._stopped = False
                self._news.set()
                self._news = asyncio.Event()

    @property
    def has_panel(self) -> bool:
        return bool(self._now.get("has_panel"))

    async def watch_diary(self) -> None:
        """So that every open page learns of a change, whichever process made it."""
        while True:
            self._now["diary"] = await run_in_threadpool(diary_routes.revision)
            await asyncio.sleep(_DIARY_CHECK_S)

    def stop(self) -> None:
        """No limit stands in a stop's way, though a flood of them goes as one."""
        if not self._stopped:
            self._pass_on(PlainCommand(type="stop"))

    async def attend(self, socket: WebSocket) -> None:
        await socket.accept("cuffware")
        if len(self._refusals) >= MOST_PAGES:
            await socket.close(1013, f"{MOST_PAGES} pages are open already. Close one.")
            return
        page = secrets.randbits(48)
        self._refusals[page] = []
        jobs = [self._inform(socket, page), self._listen(socket, page), self._watch_pairing(socket)]
        tasks = list(map(asyncio.ensure_future, jobs))
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            with suppress(WebSocketDisconnect, RuntimeError):  # the second: a send after a close
                for task in done:
                    task.result()
        finally:
            for task in tasks:
                task.cancel()
            del self._refusals[page]
            self._pass_on(PlainCommand(type="gone", page=page))

    async def _inform(self, socket: WebSocket, page: int) -> None:
        """A slow page is sent the latest, and holds nobody else up."""
        told: dict[str, Any] = {}
        traced, sent_s = 0, 0.0
        while True:
            later, now = self._news, dict(self._now)
            if "world" in now:
                now["panel"] = self._panel.seen(cast(CuffStatus, now))
            news = changes(told, now)
            traced = 0 if "cycle" in news else traced
            if samples := self._trace[traced:]:
                news["samples"] = samples
            if self._refusals[page]:
                news["refused"] = self._refusals[page].pop()
            told, traced = now, len(self._trace)
            if news or time.monotonic() - sent_s >= _NEWS_EVERY_S:
                sent_s = time.monotonic()
                await socket.send_json(news)
            with suppress(TimeoutError):
                await asyncio.wait_for(later.wait(), _NEWS_EVERY_S)

    async def _listen(self, socket: WebSocket, page: int) -> None:
        rate_limit = RateLimit(COMMANDS_PER_S, COMMANDS_AT_ONCE)
        while (message := await socket.receive())["type"] != "websocket.disconnect":
            try:
                command = PAGE_COMMANDS.validate_json(message.get("text") or "")
            except ValidationError:
                self._refusals[page] = ["The cuff did not understand that. Reload the page."]
                continue
            if command.type == "stop":
                self.stop()
            elif rate_limit.spend():
                self._pass_on(command.model_copy(update={"page": page}))

    async def _watch_pairing(self, socket: WebSocket) -> None:
        token = token_of(socket.scope) or ""
        with suppress(InputError):
            while not self._needs_pairing or await run_in_threadpool(pairings.is_paired, token):
                await asyncio.sleep(_PAIRING_CHECK_S)
        await socket.close(1008)

    def _pass_on(self, command: PageCommand) -> None:
        self._stopped = command.type == "stop" or (self._stopped and command.type == "here")
        if not self._firmware.is_closing():
            self._firmware.write(command.model_dump_json().encode() + b"\n")
