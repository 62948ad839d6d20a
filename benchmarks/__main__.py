"""python -m benchmarks [NAME [COUNT]]"""

import sys
from importlib import import_module

NAMES = (
    "speed",
    "squeeze",
    "faults",
    "soak",
    "envelopes",
    "people",
    "references",
    "correction",
    "same-arm",
    "rhythms",
    "trust",
    "replay",
    "mutation",
)

if __name__ == "__main__":
    name, *counts = sys.argv[1:] or ["speed"]
    if name not in NAMES or not all(count.isdigit() for count in counts):
        sys.exit(f"Give one of {', '.join(NAMES)}, and if you like a count.")
    import_module(f"benchmarks.{name.replace('-', '_')}").main(*map(int, counts))
