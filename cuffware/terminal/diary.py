"""The diary in words, for the terminal and for the report."""

from collections.abc import Sequence

from cuffware.diary import Entry
from cuffware.diary.averages import Average, averages
from cuffware.terminal.text import say


def entry_line(entry: Entry) -> str:
    cautions = f"[{', '.join(entry.cautions)}]" if entry.cautions else ""
    parts = (f"{entry.id:>4}", f"{entry.taken_at:%Y-%m-%d %H:%M}", _numbers(entry))
    return "  ".join(filter(None, (*parts, cautions, entry.note)))


def average_lines(entries: Sequence[Entry]) -> list[str]:
    lines = [_average_line(average) for average in averages(entries)]
    return ["Averages", *lines] if lines else []


def _average_line(average: Average) -> str:
    name = f"{'SIMULATED ' if average.simulated else ''}{average.period}"
    line = f"{name:>22}  {_numbers(average)}  from {average.readings} trusted"
    if average.untrusted_left_out:
        line += f", leaving out {average.untrusted_left_out} not trusted"
    return line


def say_entry(entry: Entry) -> None:
    say(entry_line(entry), colour="yellow" if entry.cautions else None)


def say_diary(entries: Sequence[Entry], *, only_averages: bool) -> None:
    """Each user's entries, then that user's averages."""
    users: dict[str, list[Entry]] = {}
    for entry in entries:
        users.setdefault(entry.user, []).append(entry)
    for index, (user, own) in enumerate(sorted(users.items())):
        if index:
            say("")
        say(f"User {user}", bold=True)
        for entry in () if only_averages else own:
            say_entry(entry)
        for line in average_lines(own):
            say(line)


def _numbers(of: Entry | Average) -> str:
    if of.sbp is None:
        return "  -/-"
    return f"{of.sbp:3.0f}/{of.dbp:<3.0f} mmHg  pulse {of.heart_rate:3.0f}"
