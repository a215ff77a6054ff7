"""Explore's matrix, with its spectrum and its true κ. These outlast a change of the options."""

import threading
import time

from condest_app.dashboard import jobs
from condest_app.dashboard.attachments import spots_job
from condest_app.dashboard.state import Upload
from condest_app.experiments.eigenvalues_of_ma import EigenvaluesOfMA, eigenvalues_of_ma
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import TRUTH_SECONDS, Subject, subject_of, synthetic_subject
from condest_app.picture.from_points import given_places
from condest_app.picture.spots import Spots, spots_of
from condest_app.wording.run_verdict import Truth
from condest_core import Estimate, SpectrumBands, Status, estimate, spectrum_bands
from condest_core.bands.spectrum import exact_bands
from synthetic import gallery_points


class ExploredMatrix:
    """`upload` has been read, or is None for a synthetic matrix. `subject` comes with `build`."""

    def __init__(self, experiment: Experiment, upload: Upload | None) -> None:
        self.upload, self._experiment = upload, experiment
        self._file = upload.file if upload else None
        # The seed draws every synthetic matrix but the gallery's.
        recipe = experiment.recipe() | ({"seed": None} if experiment.source == "gallery" else {})
        self.key = upload.token if upload else recipe
        self.title = upload.name if upload else experiment.title
        self.in_doubt = bool(self._file and self._file.doubts)
        self.subject: Subject | None = None
        self._building = threading.Lock()

    def build(self) -> Subject:
        """Return the subject. A run that asks while another is building it waits for that."""
        with self._building:
            if self.subject is None and self._file:
                self.subject = subject_of(self._file.name, self._file.matrix)
            elif self.subject is None:
                self.subject = synthetic_subject(self._experiment)
            return self.subject

    def spectrum(self) -> SpectrumBands | None:
        """Return the spectrum if it has been counted, and otherwise see that it is begun."""
        subject = self.subject
        if subject is None:
            return None
        if subject.singular_values is not None:
            return exact_bands(subject.singular_values)
        job: jobs.Job[SpectrumBands] = jobs.start(
            "spectrum",
            self.key,
            lambda job: spectrum_bands(subject.matrix, progress=job.should_stop),
        )
        return job.value() if job.wait(0) else None

    @property
    def has_picture(self) -> bool:
        """A prescribed spectrum has random singular vectors, so its error is always noise."""
        return not self._experiment.has_spectrum

    def spots(self, wait: float = 0) -> Spots | None:
        """Return the picture's spots if they have been found, and otherwise see that they are."""
        subject, experiment = self.subject, self._experiment
        if subject is None or not self.has_picture:
            return None

        def of_synthetic(_: object) -> Spots:
            is_classic = experiment.source == "gallery"
            points = (
                gallery_points(experiment.gallery, size=experiment.size) if is_classic else None
            )
            places = None if points is None else given_places(points, subject.matrix)
            return spots_of(subject.matrix, places)

        job = spots_job(self.upload) if self.upload else jobs.start("spots", self.key, of_synthetic)
        return job.value() if job.wait(max(0, job.started + wait - time.monotonic())) else None

    def eigenvalues_under(self, preconditioner: str | None) -> EigenvaluesOfMA | None:
        """Return those of MA if they have been found, and otherwise see that they are sought."""
        subject = self.subject
        if subject is None or preconditioner is None:
            return None
        job: jobs.Job[EigenvaluesOfMA] = jobs.start(
            "eigenvalues",
            (self.key, preconditioner),
            lambda job: eigenvalues_of_ma(subject.matrix, preconditioner, progress=job.should_stop),
        )
        return job.value() if job.wait(0) else None

    def truth(self, *, may_seek: bool) -> tuple[Truth | None, bool]:
        """Return the truth if it is known, and whether it is still awaited."""
        subject = self.subject
        if subject is None:
            return None, True
        if subject.truth:
            return subject.truth, False
        # Your matrix may have found it already.
        earlier = jobs.find("estimate", self.key) if self.upload else None
        if earlier and earlier.wait(0) and earlier.value().status is not Status.UNFINISHED:
            return Truth.of(earlier.value()), False
        if not (may_seek or jobs.find("truth", self.key)):
            return None, True

        def work(job: jobs.Job[Estimate]) -> Estimate:
            return estimate(subject.matrix, time_limit=TRUTH_SECONDS, progress=job.should_stop)

        job = jobs.start("truth", self.key, work)
        return (Truth.of(job.value()), False) if job.wait(0) else (None, True)
