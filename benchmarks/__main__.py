"""`python -m benchmarks [PART ...]` prints the tables of docs/benchmarks.md."""

import sys
from importlib import import_module

PARTS = [
    "kernels",
    "peers",
    "windows",
    "processes",
    "partitioned",
    "database",
    "reading",
    "loading",
    "shared",
    "faults",
    "calls",
    "quantum",
    "rings",
    "untaught",
    "learning",
    "trace",
    "monitor",
    "pages",
    "communities",
]

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        raise SystemExit(f"Choose parts from: {', '.join(PARTS)}.")
    for part in sys.argv[1:] or PARTS:
        print(f"\n## {part}", flush=True)
        import_module(f"benchmarks.{part}").run()
