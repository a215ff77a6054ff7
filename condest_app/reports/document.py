"""One self-contained HTML report, with its claims and, where possible, static images."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from html import escape
from importlib.util import find_spec
from pathlib import Path
from string import ascii_lowercase

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from condest_app.reports.saving import write_whole
from condest_core import MatrixError
from condest_core.wording.notation import html_table
from synthetic.paper.claims import Claim

CLAIM_HEADER = ("Claim", "The paper", "Measured", "Agrees if", "Verdict")

_IMAGE_WIDTH, _PNG_SCALE = 760, 3
_STYLE = """
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; color: #22262e; background: white;
       font: 16px/1.5 system-ui, sans-serif; }
h2 { margin: 3rem 0 0.3rem; } nav a { margin-right: 0.8rem; } .scroller { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 0.92rem; }
th, td { padding: 0.3rem 0.8rem 0.3rem 0; border-bottom: 1px solid #ddd; text-align: left; }
"""


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    caption: str
    figures: list[go.Figure] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    table: Sequence[Sequence[str]] = ()
    # Why some of the claims differ, a paragraph each.
    reasons: Sequence[str] = ()

    @property
    def stem(self) -> str:
        return f"figure_{self.name}" if self.name[0].isdigit() else self.name.replace(" ", "_")


def claim_rows(claims: Iterable[Claim]) -> list[tuple[str, ...]]:
    return [
        (c.claim, c.paper, c.measured, c.tolerance, "✓ agrees" if c.agrees else "✗ differs")
        for c in claims
    ]


def claims_json(sections: Iterable[Section]) -> str:
    claims = [
        {"figure": section.name, **asdict(claim), "format_version": 1}
        for section in sections
        for claim in section.claims
    ]
    return json.dumps(claims, indent=2)


def write_report(folder: Path, title: str, lead: str, sections: list[Section]) -> None:
    """Write report.html and claims.json."""
    links = " ".join(f'<a href="#{s.stem}">{escape(s.name)}</a>' for s in sections)
    body = [f"<h1>{escape(title)}</h1><p>{escape(lead)}</p><nav>{links}</nav>"]
    for section in sections:
        body.append(f'<h2 id="{section.stem}">{escape(section.title)}</h2>')
        body.append(f"<p>{escape(section.caption)}</p>")
        settings = {"full_html": False, "include_plotlyjs": False, "config": {"displaylogo": False}}
        body += [figure.to_html(**settings) for figure in section.figures]
        if section.table:
            body.append(html_table(section.table[0], section.table[1:]))
        if section.claims:
            body.append(html_table(CLAIM_HEADER, claim_rows(section.claims)))
        body += [f"<p>{escape(reason)}</p>" for reason in section.reasons]
    page = (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>'
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
        f"<style>{_STYLE}</style><script>{get_plotlyjs()}</script>{''.join(body)}</html>"
    )
    write_whole(folder / "report.html", page)
    write_whole(folder / "claims.json", claims_json(sections))


def write_images(folder: Path, sections: list[Section], formats: Sequence[str]) -> None:
    """Write each figure in each format, or raise MatrixError saying what that needs."""
    if find_spec("kaleido") is None:
        raise MatrixError(
            "Static images need the extra 'images' and Chrome or Chromium. "
            'In a clone of condest, run: pip install ".[images]"'
        )
    jobs = [
        _image_job(figure, folder / f"{stem}.{kind}")
        for section in sections
        for stem, figure in _named_figures(section)
        for kind in formats
    ]
    import kaleido

    try:
        # Without MathJax, which Kaleido would fetch from the network.
        kaleido.write_fig_from_object_sync(jobs, kopts={"mathjax": False}, cancel_on_error=True)
    except Exception as error:
        raise MatrixError(
            f"Static images need a working Chrome or Chromium, which failed: {error}. "
            "Install one, or run plotly_get_chrome."
        ) from error


def _named_figures(section: Section) -> Iterator[tuple[str, go.Figure]]:
    """Where a section has several figures, their files' names end in _a, _b and so on."""
    has_several = len(section.figures) > 1
    for letter, figure in zip(ascii_lowercase, section.figures, strict=False):
        yield (f"{section.stem}_{letter}" if has_several else section.stem), figure


def _image_job(figure: go.Figure, path: Path) -> dict[str, object]:
    kind = path.suffix.removeprefix(".")
    size = {"width": _IMAGE_WIDTH, "height": figure.layout.height}
    options = {"format": kind, **size, "scale": _PNG_SCALE if kind == "png" else 1}
    return {"fig": figure.to_dict(), "path": path, "opts": options}
