"""python -m cuffware.appliance.page DESCRIPTOR HOST, with the firmware on standard input."""

import asyncio
import ipaddress
import os
import socket
import sys

import uvicorn

from cuffware.appliance.page.access import AccessControl
from cuffware.appliance.page.app import routes
from cuffware.appliance.page.live import MAX_COMMAND_BYTES, LiveLink

_MOST_CONNECTIONS = 200
_MAX_STATUS_BYTES = 1_000_000


async def serve(listening: socket.socket, host: str) -> None:
    line = socket.socket(fileno=sys.stdin.fileno())
    reader, writer = await asyncio.open_connection(sock=line, limit=_MAX_STATUS_BYTES)
    needs_pairing = not ipaddress.ip_address(listening.getsockname()[0]).is_loopback
    live = LiveLink(writer, needs_pairing=needs_pairing)
    config = uvicorn.Config(
        AccessControl(routes(live), host, needs_pairing),
        http="h11",
        ws="websockets-sansio",
        ws_max_size=MAX_COMMAND_BYTES,
        ws_per_message_deflate=False,
        limit_concurrency=_MOST_CONNECTIONS,
        lifespan="off",
        log_level="error",
        proxy_headers=False,
        server_header=False,
    )
    jobs = uvicorn.Server(config).serve([listening]), live.follow(reader), live.watch_diary()
    tasks = list(map(asyncio.ensure_future, jobs))
    done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    done.pop().result()
    os._exit(0)  # at once, so that no page goes on showing a cuff that has gone


if __name__ == "__main__":
    asyncio.run(serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2]))
