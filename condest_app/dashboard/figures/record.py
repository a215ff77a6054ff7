"""The contact sheet's pictures and verdicts, recorded so that it opens at once.

`python -m condest_app.dashboard.figures.record` computes them again. A test holds the recorded
verdicts to a fresh run.
"""

import json
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

from condest_app.dashboard.figures.miniature import miniature
from condest_app.reports.paper_plots import paper_figures
from synthetic.paper import FIGURES
from synthetic.paper.outcome import Bench, Outcome

SEED = 0
_FILE = Path(__file__).with_name("recorded.json")


@dataclass(frozen=True)
class Record:
    agreeing: int
    claims: int
    picture: str

    @classmethod
    def of(cls, name: str, outcome: Outcome) -> "Record":
        agreeing = sum(claim.agrees for claim in outcome.claims)
        return cls(agreeing, len(outcome.claims), miniature(paper_figures(name, outcome)[0]))


@cache
def recorded() -> dict[str, Record]:
    saved = json.loads(_FILE.read_text(encoding="utf-8"))
    return {name: Record(**fields) for name, fields in saved.items()}


if __name__ == "__main__":
    bench = Bench(SEED)
    records = {name: asdict(Record.of(name, FIGURES[name].run(bench))) for name in FIGURES}
    _FILE.write_text(json.dumps(records, indent=1) + "\n", encoding="utf-8")
