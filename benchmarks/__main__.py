"""Prints the benchmarks as a Markdown table. Name some sections to run only those."""

import sys
from importlib import import_module

from condest_core import compiled

SECTIONS = {
    "steps": "steps",
    "tracing": "steps",
    "loop": "plain_loop",
    "large": "peers",
    "meshes": "meshes",
    "habits": "meshes",
    "huge": "meshes",
    "saddle": "preconditioning",
    "ratio": "preconditioning",
    "real": "peers",
    "distributed": "distributed",
    "command": "startup",
    "first_runs": "startup",
    "reading": "startup",
    "bands": "bands",
    "diagnosis": "diagnosis",
    "planted": "diagnosis",
    "dashboard": "dashboard",
    "dragging": "dashboard",
    "watching": "watching",
    "picture": "picture",
    "weakest": "picture",
    "lesson": "lesson",
    "honesty": "accuracy",
    "solvers": "accuracy",
}

# Kernels are compiled in the round that warms up, and not in one that is timed.
compiled.PATIENCE_SECONDS = 0

if unknown := set(sys.argv[1:]) - SECTIONS.keys():
    sys.exit(f"No section {', '.join(unknown)}. Choose from: {', '.join(SECTIONS)}.")
print("| What | Measured | Target | Met |\n|---|---|---|---|")
for name in sys.argv[1:] or SECTIONS:
    for row in getattr(import_module(f"benchmarks.{SECTIONS[name]}"), name)():
        verdict = "yes" if row.met else "**no**"
        met = "" if row.met is None else verdict
        print(f"| {row.what} | {row.measured} | {row.target} | {met} |", flush=True)
