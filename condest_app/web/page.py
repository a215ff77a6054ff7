"""A page that shows itself under a notebook's cell, and saves itself as one file."""

import os
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from condest_app.reports.saving import check_target, write_whole
from condest_app.web.assets import linked
from condest_core.wording.cards import NOT_TEX


@dataclass(frozen=True, repr=False)
class Page:
    """Make it a cell's last line to see it, or `save` it. `html` is the whole file.

    `kind` is "run", "report" or "lesson", and `title` is for screen readers. `height` is its
    frame's, in CSS. If it `fits`, that lasts only until the page has measured itself.
    """

    kind: str
    title: str
    html: str = field(repr=False)
    height: str = "760px"
    fits: bool = True

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the file. Only with `force` does it replace one that was not made this way."""
        check_target(Path(path), self.kind, force=force, forcing="force=True")
        write_whole(Path(path), self.html)

    def _repr_html_(self) -> str:
        """A sandboxed frame keeps each output's styles, scripts and keys to itself."""
        on_load = f"{linked('host.js')}.hold(this)"
        style = f"display:block;width:100%;height:{self.height};border:0"
        return (
            f'<div class="{NOT_TEX}">'
            f'<iframe title="{escape(self.title)}" style="{style}"{" data-fits" * self.fits} '
            'sandbox="allow-scripts allow-downloads allow-popups allow-popups-to-escape-sandbox" '
            f'onload="{escape(on_load)}" srcdoc="{escape(self.html)}"></iframe>'
            # A notebook that is not trusted drops both the frame and this style.
            "<style>.condest-untrusted{display:none}</style>"
            f'<p class="condest-untrusted">{escape(self.title)}. To see it, trust the notebook '
            "or run this cell again.</p></div>"
        )

    def __repr__(self) -> str:
        return f"<{self.title}. Show it in a notebook, or call .save('{self.kind}.html').>"
