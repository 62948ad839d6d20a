"""Decides who may ask anything of the page's server. Every request comes through here.

Three checks keep other sites out. `Host` must name this computer, which defeats DNS rebinding.
`Origin`, where a browser sends it, must be this page's. And whatever is under /api/ needs a header
that no other site can make a browser send. There are no cookies for another site to ride on.
"""

import ipaddress
import socket
from collections import OrderedDict
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cuffware.appliance import pairings
from cuffware.appliance.page.rate_limit import RateLimit
from cuffware.errors import InputError

STOP = "/api/stop"
MAX_BODY_BYTES = 8192
REQUESTS_PER_S, REQUESTS_AT_ONCE = 10, 200

_CLIENTS_REMEMBERED = 256
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def token_of(scope: Scope) -> str | None:
    """A browser can set no header on a WebSocket, so there it is offered as a subprotocol."""
    if scope["type"] == "websocket":
        offered: list[str] = scope["subprotocols"]
        return offered[1] if len(offered) == 2 else None
    scheme, _, token = Headers(scope=scope).get("authorization", "").partition(" ")
    return token if scheme == "Bearer" else None


class AccessControl:
    def __init__(self, app: ASGIApp, host: str, needs_pairing: bool) -> None:
        own = socket.gethostname().lower()
        short = own.partition(".")[0]
        self._app, self._needs_pairing = app, needs_pairing
        self._names = {"localhost", host.lower()}
        if needs_pairing:
            self._names |= {own, short, f"{short}.local"}
        self._rate_limits: OrderedDict[str, RateLimit] = OrderedDict()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        try:
            refusal = self._stranger(scope) or await self._unwelcome(scope)
        except InputError as error:
            refusal = 500, str(error)
        if refusal is None:
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await JSONResponse({"refused": refusal[1]}, refusal[0])(
                scope, receive, send_with_headers
            )

    def _stranger(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if not self._is_ours(host):
            return 403, "The cuff does not go by that name. Use the address that 'serve' printed."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "Only the cuff's own page may ask this."
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > MAX_BODY_BYTES:
            return 413, f"A request must state its length, of at most {MAX_BODY_BYTES} bytes."
        return None

    async def _unwelcome(self, scope: Scope) -> tuple[int, str] | None:
        """The rate limit is charged only here, so that another site cannot use it up."""
        if not scope["path"].startswith("/api/"):
            return None
        if (token := token_of(scope)) is None:
            return 403, "Only the cuff's own page may ask this."
        if scope["path"] != STOP and not self._rate_limit(scope["client"][0]).spend():
            return 429, "Too many requests. Wait a few seconds."
        open_to_all = not self._needs_pairing or scope["path"].startswith("/api/pairing")
        if not (open_to_all or await run_in_threadpool(pairings.is_paired, token)):
            return 401, "This browser is not paired with the cuff."
        return None

    def _is_ours(self, host: str) -> bool:
        with suppress(ValueError):
            name = urlsplit(f"//{host}").hostname or ""
            # No other site can be at a bare address that leads here.
            return name in self._names or bool(ipaddress.ip_address(name))
        return False

    def _rate_limit(self, client: str) -> RateLimit:
        if client not in self._rate_limits:
            self._rate_limits[client] = RateLimit(REQUESTS_PER_S, REQUESTS_AT_ONCE)
            if len(self._rate_limits) > _CLIENTS_REMEMBERED:
                self._rate_limits.popitem(last=False)
        return self._rate_limits[client]
