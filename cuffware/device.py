"""What a cuff can be asked to do, whether it is wired to this computer or on a serial line."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from pydantic import ValidationError

from cuffware.errors import InputError
from cuffware.options import choice, parse_mode
from cuffware.results import Measurement
from firmware.control.cycle import Frame
from firmware.link.messages import Identity, Start, StartService
from firmware.service import Service, ServiceResult

Watch = Callable[[Frame], None]
"""Called ten times a second during a cycle. It must return at once."""

_Request = TypeVar("_Request", Start, StartService)


class Device(ABC):
    def measure(
        self,
        *,
        mode: str = "inflation",
        estimator: str | None = None,
        ratio2: str = "robust",
        height: float | None = None,
        virtual_patient: str | None = None,
        seed: int | None = None,
        watch: Watch | None = None,
    ) -> Measurement:
        """Take one reading."""
        [measurement] = self.series(
            1,
            mode=mode,
            estimator=estimator,
            ratio2=ratio2,
            height=height,
            virtual_patient=virtual_patient,
            seed=seed,
            watch=watch,
        )
        return measurement

    def series(
        self, count: int, *, mode: str = "inflation", watch: Watch | None = None, **options: Any
    ) -> Iterator[Measurement]:
        """Take readings with the arm's rest between them. A stop or a fault ends the series.

        It takes the options of `measure`, and `every_s`, the time from one start to the next.
        """
        return self._series(_checked(Start, count=count, mode=parse_mode(mode), **options), watch)

    def service(
        self,
        name: str,
        *,
        mmhg: float | None = None,
        seconds: float | None = None,
        watch: Watch | None = None,
    ) -> ServiceResult:
        """Run a service mode. The cuff must be round a rigid can, never on an arm."""
        service = choice("service mode", name, Service)
        request = _checked(StartService, service=service, on_can=True, mmhg=mmhg, seconds=seconds)
        return self._service(request, watch)

    @abstractmethod
    def identity(self) -> Identity: ...

    @abstractmethod
    def _series(self, request: Start, watch: Watch | None) -> Iterator[Measurement]: ...

    @abstractmethod
    def _service(self, request: StartService, watch: Watch | None) -> ServiceResult: ...


def _checked(kind: type[_Request], **options: Any) -> _Request:
    try:
        return kind(**options)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"Bad {problem['loc'][0]} {problem['input']!r}: {problem['msg']}."
        ) from None
