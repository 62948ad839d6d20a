"""`cuffware bench`."""

from pathlib import Path
from typing import Annotated

import typer

from cuffware.cli.commands import flags


def bench(
    port: Annotated[str, typer.Option(metavar="DEVICE", help="The rig's serial port.")],
    baud: Annotated[int, typer.Option(metavar="N", help="The port's speed.")] = 115200,
    limits: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own limits and choice of checks.")
    ] = None,
    serial_number: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The unit's, for the report.")
    ] = None,
    operator: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who is testing, for the report.")
    ] = None,
    reports: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to save the JSON, JUnit and HTML reports.")
    ] = Path("bench-reports"),
    yes: flags.Yes = False,
    json: flags.Json = False,
) -> None:
    """Prove a rig over its serial line. The cuff must be round a rigid can."""
    from cuffware.bench import report
    from cuffware.bench.limits import CheckLimits, read_limits
    from cuffware.bench.page import conclusion
    from cuffware.bench.suite import BenchRun
    from cuffware.bench.traces import Tracer
    from cuffware.cli.terminal.bench import confirm_on_can, say_outcome
    from cuffware.cli.terminal.text import say, say_json
    from cuffware.cuff.client import connect

    chosen = read_limits(limits) if limits else CheckLimits()
    with connect(port, baud) as client:
        checks = chosen.checks_for(client.identity())
        confirm_on_can(client, yes)
        path = report.report_path(reports)
        run = BenchRun(client, Tracer(client).take)
        try:
            for outcome in run.all(checks):
                if not json:
                    say_outcome(outcome)
        finally:
            summary = report.summary(run, chosen, serial_number, operator)
            path = report.save(summary, path)
    if json:
        say_json(summary)
    else:
        say(conclusion(summary), bold=True)
        say(f"Saved {path}, .xml and .html.")
    raise typer.Exit(0 if run.passed else 1)
