"""The page's routes. None of them is public: they change with the page."""

from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles

from cuffware.appliance import pairings
from cuffware.appliance.page import diary_routes as diary
from cuffware.appliance.page import week_routes as week
from cuffware.appliance.page.access import STOP
from cuffware.appliance.page.live import LiveLink
from cuffware.errors import InputError

_Body = TypeVar("_Body", bound=BaseModel)


class _Nothing(BaseModel): ...


class _Guess(BaseModel):
    code: str
    name: str


def routes(live: LiveLink) -> Starlette:
    async def stop(_: Request) -> Response:
        live.stop()
        return JSONResponse(None)

    def offer_code(_: _Nothing) -> dict[str, bool]:
        """To the panel, and not to whoever asked."""
        pairings.offer_code(in_person=False)
        return {"has_panel": live.has_panel}

    return Starlette(
        routes=[
            WebSocketRoute("/api/live", live.attend),
            Route(STOP, stop, methods=["POST"]),
            _post("/api/welcome", _Nothing, lambda _: None),
            _post("/api/pairing/offer", _Nothing, offer_code),
            _post("/api/pairing", _Guess, lambda guess: pairings.pair(guess.code, guess.name)),
            _post("/api/users", _Nothing, diary.users),
            _post("/api/entries", diary.Query, diary.listing),
            _post("/api/summary", diary.Query, diary.summary),
            _post("/api/download", diary.Query, diary.download),
            _post("/api/change", diary.Change, diary.change),
            _post("/api/figure", diary.Numbered, diary.figure),
            _post("/api/signal", diary.Numbered, diary.signal),
            _post("/api/clock", diary.PhoneTime, diary.check_clock),
            _post("/api/clock/set", diary.PhoneTime, diary.set_clock),
            _post("/api/week", week.WeekQuery, week.week),
            _post("/api/week/download", week.WeekQuery, week.download),
            Mount("/", StaticFiles(packages=[(__package__, "static")], html=True)),
        ]
    )


def _post(path: str, body: type[_Body], answer: Callable[[_Body], Any]) -> Route:
    """JSON comes in. The answer may wait on a disk, so it gets a thread."""

    async def endpoint(request: Request) -> Response:
        try:
            reply = await run_in_threadpool(answer, body.model_validate_json(await request.body()))
        except ValidationError:
            return JSONResponse({"refused": "That made no sense. Reload the page."}, 400)
        except InputError as error:
            return JSONResponse({"refused": str(error)}, 400)
        return reply if isinstance(reply, Response) else JSONResponse(reply)

    return Route(path, endpoint, methods=["POST"])
