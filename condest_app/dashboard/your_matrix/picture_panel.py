"""The picture beside the cause: the weak directions on the matrix's unknowns."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from condest_app.dashboard import display, jobs
from condest_app.dashboard.attachments import spots_job
from condest_app.dashboard.scripts import component
from condest_app.dashboard.state import Upload
from condest_app.picture.directions import Directions, culprits_among_unknowns, directions_of
from condest_app.picture.spots import Spots
from condest_app.reports.exports import signed_csv
from condest_app.reports.matrix_downloads import Downloads
from condest_core import Diagnosis
from condest_core.diagnosis.cause import Culprits

_MARKUP = '<div class="directions" data-figure="picture"></div>'
_STYLES = "picture/picture.css", "directions.css"
# Directions that are found this soon are drawn with no first clue before them.
_QUIET_SECONDS = 0.3


class Picture:
    """Fills `place` with the estimate's certificate, and then with all the directions."""

    def __init__(self, place: Any, upload: Upload, downloads: Downloads) -> None:
        assert upload.file is not None
        self._place, self._matrix, self._downloads = place, upload.file.matrix, downloads
        self._spots = spots_job(upload)
        self._has_first_clue = False

    def spots(self) -> Spots:
        self._spots.wait(None)
        return self._spots.value()

    def show_certificate(self) -> None:
        self._await_spots()
        self._draw(Directions.of_estimate(self._downloads.result))

    def show_first_clue(self) -> None:
        """Show the certificate, unless it would have to be waited for."""
        if self._spots.wait(0) and not self._has_first_clue:
            self._has_first_clue = True
            self._draw(Directions.of_estimate(self._downloads.result, "More are being sought."))

    def begin(self, found: Diagnosis) -> jobs.Job[Directions]:
        """Start the search for the directions, if it has not started."""
        return jobs.start(
            "directions",
            found,
            lambda job: directions_of(self._matrix, found, progress=job.progress),
        )

    def show_directions(self, found: Diagnosis, offers: Any) -> Directions:
        """Show the search's progress here, and put the download among the `offers`."""
        spots, job, downloads = self._await_spots(), self.begin(found), self._downloads
        if not job.wait(_QUIET_SECONDS):
            self.show_first_clue()
        directions = jobs.awaited("directions", job, "More directions")
        culprits = culprits_among_unknowns(found)
        self._draw(directions, culprits)
        with offers:
            display.offer(
                "The directions (CSV)",
                lambda: signed_csv(directions.table(spots, culprits), downloads.origin),
                downloads.name("directions.csv"),
            )
            if job.stopped:
                st.button("Seek them again", on_click=jobs.forget, args=("directions",))
        return directions

    def _await_spots(self) -> Spots:
        return jobs.awaited("spots", self._spots, "Placing the unknowns")

    def _draw(self, directions: Directions, culprits: Sequence[Culprits] = ()) -> None:
        with self._place:
            mount = component("directions", _MARKUP, _STYLES)
            mount(data=directions.drawing(self.spots(), culprits))
