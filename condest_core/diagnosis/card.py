"""A diagnosis as HTML. Users' labels stay text."""

from collections.abc import Sequence
from html import escape
from itertools import chain, repeat
from typing import TYPE_CHECKING

from condest_core.diagnosis.cause import Cause
from condest_core.wording import cards
from condest_core.wording.cards import Fact
from condest_core.wording.notation import typeset_within

if TYPE_CHECKING:
    from condest_core.diagnosis.result import Diagnosis


class Findings:
    """`colours` are those of the diagnosis's culprits, if a picture beside it shows them."""

    def __init__(self, found: "Diagnosis", colours: Sequence[str] = ()) -> None:
        self._found, self._colours = found, colours
        labels = (*(found.names.row_labels or ()), *(found.names.column_labels or ()))
        self._labels = "\n".join(labels)

    @property
    def headline(self) -> str:
        return typeset_within(self._found.verdict.headline)

    @property
    def facts(self) -> list[Fact]:
        found, best = self._found, self._found.best_scaling
        once_scaled = best.estimate if best and found.verdict.only_seems_singular else None
        return cards.facts_of(found.result, once_scaled) if found.result else []

    def card(self) -> str:
        found, result = self._found, self._found.result
        assert result is not None
        subject, is_doubtful = cards.subject_of(result), cards.is_doubtful(result)
        rest = self.scaling() + self.notes()
        return cards.card(
            cards.summary(self.headline, subject, self.facts, is_doubtful=is_doubtful),
            *map(self.cause, found.causes),
            self.answers(),
            rest and f"<details><summary>What else was found</summary>{rest}</details>",
        )

    def _text(self, sentence: str) -> str:
        return escape(typeset_within(sentence, verbatim=self._labels))

    def _paragraph(self, start: str, sentence: str, style: str = "") -> str:
        lead_in = f"<strong>{start}</strong> " if start else ""
        return f'<p class="{style}">{lead_in}{self._text(sentence)}</p>' if sentence else ""

    def cause(self, cause: Cause) -> str:
        """Return what was found, what to do, and what came of trying it."""
        earlier = self._found.causes[: self._found.causes.index(cause)]
        first_mark = sum(len(each.culprits) for each in earlier)
        colours = self._colours[first_mark : first_mark + len(cause.culprits)]
        pairs = zip(cause.details, chain(colours, repeat("currentColor")), strict=False)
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
        return "".join(parts)

    def answers(self) -> str:
        """Return whether it is positive definite, or how collinear its columns are."""
        verdict = self._found.verdict
        inflations = "".join(f"<li>{self._text(line)}</li>" for line in verdict.inflations)
        parts = [
            self._paragraph("Is it positive definite?", verdict.definiteness),
            self._paragraph("Are its columns collinear?", verdict.collinearity),
            inflations and f'<ul class="inflations">{inflations}</ul>',
        ]
        return "".join(parts)

    def scaling(self) -> str:
        verdict = self._found.verdict
        answer = verdict.scaling if verdict.scaling_is_news else ""
        return self._paragraph("Would scaling cure it?", answer)

    def notes(self) -> str:
        items = "".join(f"<li>{self._text(note)}</li>" for note in self._found.verdict.notes)
        return items and f"<ul>{items}</ul>"
