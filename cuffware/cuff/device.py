"""What a cuff can be asked to do, whether it is wired to this computer or on a serial line."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

from cuffware.cuff.patients import Who, at_rate, name_in_a_request, name_or_patient, upload_of
from cuffware.cuff.rereading import reread, stand_in
from cuffware.errors import checks_types
from cuffware.options import parse_method, service_request, start_request
from cuffware.options.methods import NameOrFunction
from cuffware.options.patient import name_at_rate
from cuffware.results import Measurement, never_started
from firmware.control.cycle import Frame
from firmware.estimators.model import Model
from firmware.link.messages import Identity, Start, StartService, UploadPart
from firmware.link.upload import name_of, parts_of
from firmware.safety.interlock import LockedOutError
from firmware.service import ServiceResult
from sim.patient import Patient

Watch = Callable[[Frame], None]
"""Called ten times a second during a cycle. It must return at once."""


class Device(ABC):
    _model: Model | None = None
    """The one that it reads with, where this computer has it."""

    @checks_types
    def measure(
        self,
        *,
        mode: str = "inflation",
        estimator: NameOrFunction | None = None,
        ratio2: str = "robust",
        height: float | None = None,
        virtual_patient: Who | None = None,
        seed: int | None = None,
        user: str | None = None,
        watch: Watch | None = None,
    ) -> Measurement:
        """Take one reading. A device that keeps a diary stores it as `user`'s."""
        who = self.admit(virtual_patient)
        request = start_request(mode, stand_in(estimator), ratio2, height, who, seed, user=user)
        [measurement] = self.readings(request, watch, estimator)
        return measurement

    @checks_types
    def series(
        self, count: int, *, mode: str = "inflation", watch: Watch | None = None, **options: Any
    ) -> Iterator[Measurement]:
        """Take readings with the arm's rest between them. A stop or a fault ends the series.

        It takes the options of `measure`, and `every_s`, the time from one start to the next.
        """
        estimator, who = options.pop("estimator", None), options.pop("virtual_patient", None)
        request = start_request(
            mode, stand_in(estimator), virtual_patient=self.admit(who), count=count, **options
        )
        return self.readings(request, watch, estimator)

    def readings(
        self, request: Start, watch: Watch | None, estimator: NameOrFunction | None = None
    ) -> Iterator[Measurement]:
        """What `measure` and `series` do, once their options are one value.

        No request can carry a function. If `estimator` is one, it reads each recording afterwards.
        """
        try:
            if callable(estimator):
                own = parse_method(estimator, request.ratio2, self._model, request.height)
                yield from (reread(each, own) for each in self._readings(request, watch))
            else:
                yield from self._readings(request, watch)
        except LockedOutError as refusal:
            identity = self.identity()
            yield never_started(refusal, identity.board, simulated=identity.simulated)

    @checks_types
    def service(
        self,
        name: str,
        *,
        mmhg: float | None = None,
        seconds: float | None = None,
        watch: Watch | None = None,
    ) -> ServiceResult:
        """Run a service mode. The cuff must be round a rigid can, never on an arm."""
        request = service_request(name, mmhg, seconds)
        try:
            return self._service(request, watch)
        except LockedOutError as refusal:
            return ServiceResult(
                request.service, {}, str(refusal), refusal.trip, refusal.reason_code
            )

    def admit(self, virtual_patient: Who | None, heart_rate_bpm: float | None = None) -> str | None:
        """The name by which a request asks for a patient. A file is read here, and uploaded."""
        if virtual_patient is None:
            return None
        if isinstance(found := name_or_patient(virtual_patient), str):
            return found if heart_rate_bpm is None else name_at_rate(found, heart_rate_bpm)
        found = at_rate(found, heart_rate_bpm)
        if isinstance(found, Patient) and not found.trace:
            return name_in_a_request(found)
        text = upload_of(found)
        for part in parts_of(text):
            self._upload(part)
        return name_of(text)

    @abstractmethod
    def _upload(self, part: UploadPart) -> None: ...

    @abstractmethod
    def identity(self) -> Identity: ...

    @abstractmethod
    def clear(self) -> None:
        """Let the cuff pump again after a latched trip. This is for a person to decide."""

    @abstractmethod
    def _readings(self, request: Start, watch: Watch | None) -> Iterator[Measurement]: ...

    @abstractmethod
    def _service(self, request: StartService, watch: Watch | None) -> ServiceResult: ...
