"""An experiment: the recipe for a matrix and a run of the sieve on it."""

import inspect
import zlib
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, NamedTuple

import synthetic
from condest_app.wording.solvers import method_in_words
from condest_core import MatrixError, SpectrumBands, checks, sieve
from condest_core.arrays import Floats
from condest_core.sieving.options import PRECISIONS
from condest_core.sieving.solvers import SOLVERS, Need
from condest_core.terms import PRECONDITIONERS
from synthetic import GALLERY, PRESETS, Cluster
from synthetic.formulas import FAMILIES
from synthetic.presets import ROWS

# What the dashboard builds. The library has no such limits.
MOST_VALUES, MOST_DENSE_ROWS, MOST_SPARSE_ROWS = 1000, 5000, 1_000_000
MOST_ITERATIONS, MOST_REPEATS, MOST_SEED = 1_000_000, 10, 2**32 - 1
# An experiment within all of these takes seconds, so a link to it starts without asking.
_LIGHT_REPEATS, _LIGHT_ITERATIONS, _LIGHT_RUN_ON = 3, 100_000, 10_000
_LIGHT_GALLERY_SHARE, _LIGHT_SPARSE_ROWS, _LIGHT_DENSE_ENTRIES = 0.2, 20_000, 1_500_000
# As many as a preset has, which the browser's sieve can follow.
_LIKENESS_VALUES = 400


class Source(NamedTuple):
    """A way to get a matrix, and the fields of `Experiment` that it reads."""

    title: str
    fields: tuple[str, ...]


SOURCES = {
    "preset": Source("A spectrum from the paper", ("preset",)),
    "clusters": Source("Your own clusters", ("clusters", "rows")),
    "values": Source("A list of singular values", ("values", "rows")),
    "formula": Source("A formula", ("formula", "count", "rows")),
    "sparse": Source("Random sparse", ("rows", "columns")),
    "gallery": Source("Gallery", ("gallery", "size")),
    "file": Source("A file", ()),
}
# The sources that prescribe the singular values.
SPECTRA = ("preset", "clusters", "values", "formula")

_DEFAULT = {name: p.default for name, p in inspect.signature(sieve).parameters.items()}


@dataclass(frozen=True)
class Options:
    """The options of `sieve` that the dashboard offers, under the same names."""

    solver: str = _DEFAULT["solver"]
    max_iterations: int = _DEFAULT["max_iterations"]
    min_iterations: int = _DEFAULT["min_iterations"]
    extra_iterations: float = _DEFAULT["extra_iterations"]
    small_error_probability: float = _DEFAULT["small_error_probability"]
    residual_tolerance: float = _DEFAULT["residual_tolerance"]
    tight_residual_tolerance: float = _DEFAULT["tight_residual_tolerance"]
    rank_deficient_kappa: float = _DEFAULT["rank_deficient_kappa"]
    tighten_below: float = _DEFAULT["tighten_below"]
    repeats: int = _DEFAULT["repeats"]
    reorthogonalize: bool = _DEFAULT["reorthogonalize"]
    preconditioner: str | None = _DEFAULT["preconditioner"]
    precision: str = _DEFAULT["precision"]

    def __post_init__(self) -> None:
        checks.one_of("solver", self.solver, SOLVERS)
        checks.one_of("precision", self.precision, PRECISIONS)
        _bound(self, "max_iterations", 1, MOST_ITERATIONS)
        _bound(self, "min_iterations", 0, MOST_ITERATIONS)
        _bound(self, "repeats", 1, MOST_REPEATS)
        checks.number("extra_iterations", self.extra_iterations, 0, 10)
        checks.probability("small_error_probability", self.small_error_probability)
        for name in ("residual_tolerance", "tight_residual_tolerance", "tighten_below"):
            checks.number(name, getattr(self, name), 0, 1)
        checks.number("rank_deficient_kappa", self.rank_deficient_kappa, 1, 1e300)
        _check_switch("reorthogonalize", self.reorthogonalize)
        if self.reorthogonalize and not self.can_be_exact:
            raise MatrixError("Only LSQR and LSMR imitate exact arithmetic, in double precision.")
        if self.preconditioner is not None:
            checks.one_of("preconditioner", self.preconditioner, PRECONDITIONERS)
            if not SOLVERS[self.solver].takes_preconditioner:
                raise MatrixError("Only CG and MINRES take a preconditioner.")

    @property
    def can_be_exact(self) -> bool:
        return SOLVERS[self.solver].has_batch and self.precision == "double"

    @property
    def solver_name(self) -> str:
        return method_in_words(SOLVERS[self.solver].title, self.preconditioner, self.precision)

    def changed(self) -> dict[str, Any]:
        """Return the options that differ from the paper's."""
        return {name: value for name, value in asdict(self).items() if value != _DEFAULT[name]}


@dataclass(frozen=True)
class Experiment:
    """Only the fields that `SOURCES` lists for `source` matter; the others keep their places.

    With `definite`, a spectrum is that of a symmetric matrix, and `rows` does not matter.
    """

    source: str = "preset"
    preset: str = "gap"
    clusters: tuple[Cluster, ...] = PRESETS["gap"].clusters
    values: tuple[float, ...] = (1.0, 0.5, 0.2, 0.1, 0.01, 1e-5)
    rows: int = ROWS
    columns: int = 900
    gallery: str = "poisson_2d"
    size: int = GALLERY["poisson_2d"].size
    seed: int = 0
    options: Options = field(default_factory=Options)
    definite: bool = False
    formula: str = FAMILIES["geometric"].formula()
    count: int = 100

    def __post_init__(self) -> None:
        _check_switch("definite", self.definite)
        checks.one_of("source", self.source, SOURCES)
        checks.one_of("preset", self.preset, PRESETS)
        _bound(self, "size", 1, GALLERY[checks.one_of("gallery", self.gallery, GALLERY)].largest)
        _bound(self, "seed", 0, MOST_SEED)
        _bound(self, "columns", 1, MOST_SPARSE_ROWS)
        if self.source == "sparse":
            _bound(self, "rows", 3, MOST_SPARSE_ROWS)
        if self.source == "preset":
            object.__setattr__(self, "clusters", PRESETS[self.preset].clusters)
            object.__setattr__(self, "rows", ROWS)
        if self.source == "formula":
            _bound(self, "count", 1, MOST_VALUES)
        if self.source in ("clusters", "values", "formula"):
            if not 1 <= self.value_count <= MOST_VALUES:
                raise MatrixError(
                    f"The spectrum has {self.value_count:,} singular values. "
                    f"The dashboard builds from 1 to {MOST_VALUES:,}."
                )
            _bound(self, "rows", self.value_count, MOST_DENSE_ROWS)
            for value in self.spectrum() if self.source == "formula" else self.values:
                checks.number("A singular value", value, 0, 1e300)

    @classmethod
    def of(cls, **given: Any) -> "Experiment":
        """Build one from its fields and its options, given side by side."""
        options = {name: given.pop(name) for name in OPTION_NAMES if name in given}
        return cls(options=Options(**options), **given)

    def with_options(self, **options: Any) -> "Experiment":
        return replace(self, options=replace(self.options, **options))

    def up_to(self, max_iterations: int) -> "Experiment":
        return self.with_options(max_iterations=max_iterations)

    @property
    def has_spectrum(self) -> bool:
        return self.source in SPECTRA

    @property
    def is_definite(self) -> bool:
        return self.definite and self.has_spectrum

    @property
    def has_definite_likeness(self) -> bool:
        """Whether clusters that stand in for the matrix are definite, as its solver may need."""
        return self.is_definite or SOLVERS[self.options.solver].needs is not Need.ANY

    @property
    def has_clusters(self) -> bool:
        return self.source in ("preset", "clusters")

    @property
    def value_count(self) -> int:
        counts = {"values": len(self.values), "formula": self.count}
        return counts.get(self.source, sum(cluster.count for cluster in self.clusters))

    def spectrum(self) -> Floats:
        if self.source == "formula":
            return synthetic.from_formula(self.formula, self.count)
        if self.source == "values":
            return synthetic.spectrum(Cluster.constant(1, value) for value in self.values)
        return synthetic.spectrum(self.clusters)

    def recipe(self) -> dict[str, Any]:
        """Return the fields that determine the matrix."""
        names = ("source", *SOURCES[self.source].fields, "seed")
        recipe = {name: getattr(self, name) for name in names}
        return recipe | {"definite": True} if self.is_definite else recipe

    @property
    def title(self) -> str:
        names = {"preset": PRESETS[self.preset].title, "gallery": GALLERY[self.gallery].title}
        names["formula"] = f"σₖ = {self.formula}"
        return names.get(self.source, SOURCES[self.source].title)

    @property
    def short_name(self) -> str:
        """Return a name for files. A checksum tells one spectrum of one's own from another."""
        checksum = zlib.crc32(repr(self.recipe() | {"seed": None}).encode())
        names = {
            "preset": f"{self.preset}_definite" if self.definite else self.preset,
            "gallery": f"{self.gallery}_{self.size}",
            "sparse": f"sparse_{self.rows}x{self.columns}",
        }
        return names.get(self.source, f"{self.source}_{checksum:08x}")

    @property
    def is_heavy(self) -> bool:
        """Whether to ask before running it for someone who only followed a link."""
        options = self.options
        if options.repeats > _LIGHT_REPEATS or options.max_iterations > _LIGHT_ITERATIONS:
            return True
        if options.min_iterations > _LIGHT_RUN_ON:
            return True
        if self.source == "gallery":
            return self.size > _LIGHT_GALLERY_SHARE * GALLERY[self.gallery].largest
        if self.source == "sparse":
            return max(self.rows, self.columns) > _LIGHT_SPARSE_ROWS
        return self.rows * self.value_count > _LIGHT_DENSE_ENTRIES


OPTION_NAMES = tuple(option.name for option in fields(Options))


def likeness(spectrum: SpectrumBands, columns: int, sigma_min: float) -> tuple[Cluster, ...]:
    """Return clusters to play with, spread like a matrix's spectrum and reaching its σmin."""
    values = spectrum.sample(min(columns, _LIKENESS_VALUES)).astype(float)
    values[-1] = min(values[-1], sigma_min)
    return synthetic.clusters_like(values)


def _check_switch(name: str, value: object) -> None:
    if not isinstance(value, bool):
        raise MatrixError(f"{name} is {value!r}. Give true or false.")


def _bound(owner: object, name: str, least: int, most: int) -> None:
    value = checks.whole_number(name, getattr(owner, name), least)
    if value > most:
        raise MatrixError(f"{name} is {value:,}. The dashboard goes up to {most:,}.")
    object.__setattr__(owner, name, value)
