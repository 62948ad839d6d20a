"""Talks to the page's server as the page does, or as the page never would."""

import json
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

from websockets.sync.client import connect


def request(url, route, body=None, method="POST", **headers):
    """The status, and the answer."""
    headers = {"Authorization": "Bearer unpaired"} | headers
    with closing(HTTPConnection(urlsplit(url).netloc, timeout=60)) as server:
        content = body if isinstance(body, bytes) else json.dumps(body or {})
        server.request(method, route, content, {k: v for k, v in headers.items() if v})
        reply = server.getresponse()
        answer = reply.read()
        is_json = reply.getheader("Content-Type") == "application/json"
        return reply.status, json.loads(answer) if is_json else answer


class Visitor:
    def __init__(self, socket):
        self.socket, self.now = socket, {}

    def command(self, type, **keys):
        self.socket.send(json.dumps({"type": type, **keys}))

    def watch_until(self, condition):
        give_up_s, said_s = time.monotonic() + 90, 0.0
        while not (self.now.get("state") and condition(self.now)):
            assert time.monotonic() < give_up_s
            self.now |= json.loads(self.socket.recv(60))
            if time.monotonic() - said_s > 0.4:
                said_s = time.monotonic()
                self.command("here")
        return self.now


@contextmanager
def visit(url, token="unpaired", origin=None):
    address = f"ws://{urlsplit(url).netloc}/api/live"
    offered = ["cuffware", token] if token else None
    patient = {"proxy": None, "open_timeout": 60, "max_queue": None, "ping_interval": None}
    with connect(address, subprotocols=offered, origin=origin, **patient) as link:
        yield Visitor(link)
