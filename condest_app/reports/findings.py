"""A diagnosis as HTML. Users' labels stay text."""

from html import escape
from itertools import chain, repeat

from condest_app.figures.style import mark_colour
from condest_core import Cause, Diagnosis
from condest_core.wording.notation import typeset_within


class Findings:
    def __init__(self, found: Diagnosis) -> None:
        self._found = found
        self._labels = "\n".join(
            (*(found.names.row_labels or ()), *(found.names.column_labels or ()))
        )

    def typeset(self, sentence: str) -> str:
        return typeset_within(sentence, verbatim=self._labels)

    def _text(self, sentence: str) -> str:
        return escape(self.typeset(sentence))

    def _paragraph(self, start: str, sentence: str, style: str = "") -> str:
        lead_in = f"<strong>{start}</strong> " if start else ""
        return f'<p class="{style}">{lead_in}{self._text(sentence)}</p>' if sentence else ""

    def cause(self, cause: Cause) -> str:
        """Return what was found, what to do, and what came of trying it."""
        earlier = self._found.causes[: self._found.causes.index(cause)]
        first_mark = sum(len(each.culprits) for each in earlier)
        # Each detail's bullet has the colour of its lines in the picture.
        colours = [mark_colour(first_mark + k) for k in range(len(cause.culprits))]
        pairs = zip(cause.details, chain(colours, repeat("transparent")), strict=False)
        details = "".join(
            f'<li style="--mark:{colour}">{self._text(detail)}</li>' for detail, colour in pairs
        )
        tried, _, outcome = cause.outcome.partition(": ")
        parts = [
            self._paragraph("Also:", cause.finding)
            if earlier
            else self._paragraph("", cause.finding, "finding"),
            details and f'<ul class="details">{details}</ul>',
            self._paragraph("", cause.warning, "caveat"),
            self._paragraph("What to do.", cause.remedy),
            self._paragraph(f"{tried}:", outcome, "outcome"),
        ]
        return f'<div class="findings">{"".join(parts)}</div>'

    def answers(self) -> str:
        """Return whether it is positive definite, or how collinear its columns are."""
        verdict = self._found.verdict
        inflations = "".join(f"<li>{self._text(line)}</li>" for line in verdict.inflations)
        parts = [
            self._paragraph("Is it positive definite?", verdict.definiteness),
            self._paragraph("Are its columns collinear?", verdict.collinearity),
            inflations and f'<ul class="inflations">{inflations}</ul>',
        ]
        return f'<div class="findings">{"".join(parts)}</div>' if any(parts) else ""

    def notes(self) -> str:
        items = "".join(f"<li>{self._text(note)}</li>" for note in self._found.verdict.notes)
        body = f"<ul>{items}</ul>" if items else "<p>Nothing.</p>"
        return f'<div class="findings">{body}</div>'
