"""Where each release's files are kept, and this version's own surface."""

from pathlib import Path

from tests.release import surface
from tests.served import served

RELEASES = sorted(Path(__file__).parent.glob("v*"))


def present_surface(checkout):
    """Run it in an empty folder, with an empty diary."""
    pages = [checkout / "README.md", *checkout.glob("docs/*.md")]
    lines = {*surface.names(pages), *surface.commands(), *surface.outputs(), *surface.results()}
    lines |= {*surface.choices_and_keys(), *surface.given_to_own_code()}
    with served() as (port, _):
        return lines | set(surface.over_a_serial_line(port))
