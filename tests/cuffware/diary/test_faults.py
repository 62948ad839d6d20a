import cuffware
from cuffware.appliance.server import Server
from cuffware.cli import run
from cuffware.cuff.backend import Scene
from cuffware.cuff.measuring import open_monitor
from cuffware.diary.faults import MOST_FAULTS, keep_fault, kept_faults
from cuffware.diary.folder import data_folder
from cuffware.options import service_request


def test_the_last_faults_are_kept_with_their_recordings_and_no_more(capsys):
    fault = cuffware.measure(seed=1, fault="pump-dead")
    assert kept_faults() == []
    cuffware.measure(seed=1, fault="pump-dead", store=True)
    for _ in range(MOST_FAULTS + 1):
        keep_fault(fault, fault.recording)
    assert [int(each.stem) for each in kept_faults()] == list(range(3, MOST_FAULTS + 3))
    kept = cuffware.read_recording(kept_faults()[-1])
    assert (len(kept.time_s), kept.metadata["trip"]) == (len(fault.recording.time_s), fault.trip)

    kept_faults()[0].write_bytes(b"")
    assert run(["history", "faults"]) == 0
    said = capsys.readouterr().out
    assert (said.count(fault.reason), said.count("damaged")) == (MOST_FAULTS - 1, 1)


def test_a_disk_that_refuses_them_hides_no_fault():
    (data_folder() / "faults").touch()
    assert cuffware.measure(seed=1, fault="pump-dead", store=True).status == "fault"


def test_a_served_rig_keeps_the_fault_of_a_service_mode():
    request = service_request("hold", None, None)
    with open_monitor("sim", Scene(seed=1, faults=["pump-dead"]), None) as monitor:
        cycle = monitor.run_on_can(monitor.plan(request))
        monitor.world = None  # as on real hardware
        Server(monitor, print, print, "default").conclude(request, cycle)
    [kept] = kept_faults()
    assert cuffware.read_recording(kept).metadata["trip"] == cycle.trip
