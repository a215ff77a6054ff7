"""The operator for a PETSc matrix of any type, of which only the products are used."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from typing import Any

from condest_core import checks, randomness
from condest_core.arrays import Array, PreconditionerLike, binade, divided
from condest_core.distributed.entry import SharedMatrix, is_petsc
from condest_core.distributed.petsc_products import PetscProduct, SharedSpace, VecFunction, original
from condest_core.errors import MatrixError
from condest_core.matrices import Matrix
from condest_core.operators.operator import (
    CALL_WORK,
    ROW_WORK,
    Operator,
    RandomVector,
    matrix_of,
    rounding_of_sums,
)
from condest_core.operators.probe import MOST_ASYMMETRY, Findings, Prober, Sample, Side
from condest_core.operators.products import HermitianPart, Products

# PETSc's code for an operation that a type of matrix does not have.
_NOT_SUPPORTED = 56


class PetscOperator(Operator):
    """What all PETSc matrices have in common. No process holds more than its part of a vector."""

    # The cost of one product, over all processes.
    work: int

    def __init__(self, shared: SharedMatrix, hermitian: bool | None) -> None:
        mat = shared.mat
        super().__init__(mat.getSize())
        self.shared, self.processes = shared, shared.processes
        self._x, self._y = (self._plain(shared.keep(vec)) for vec in mat.createVecs())
        self.is_complex = self._x.getArray().dtype.kind == "c"
        forward, adjoint = mat.mult, mat.multHermitian if self.is_complex else mat.multTranspose
        if self._y.getSize() < self._x.getSize():
            forward, adjoint, self._x, self._y = adjoint, forward, self._y, self._x
        self._domain, self._range = self._side(self._x), self._side(self._y)
        self.rows, self.columns = self._range.length, self._domain.length
        self._forward = self.counted(VecFunction(forward, self._x, self._y, self.processes), 1)
        self._adjoint = self.counted(VecFunction(adjoint, self._y, self._x, self.processes), 1)
        # Only then can a product's result be the next one's argument.
        self.maps_onto_its_domain = not self.processes.any(self._domain != self._range)
        if hermitian and not self.maps_onto_its_domain:
            raise MatrixError(
                "hermitian is True, but the matrix is not square, or its rows and its columns are "
                "divided among the processes differently. Leave the option out."
            )

    def _plain(self, vec: Any) -> Any:
        """A nested vector cannot take over an array, but its matrix also accepts a plain one."""
        if vec.getType() != "nest":
            return vec
        return self.shared.keep(type(vec)().createMPI(vec.getSizes(), comm=vec.getComm()))

    def _side(self, vec: Any) -> Side:
        start, stop = vec.getOwnershipRange()
        return Side(vec.getSize(), self.is_complex, range(start, stop))

    @property
    def domain(self) -> Side:
        return self._domain

    @cached_property
    def products(self) -> Products:
        domain, range_ = (SharedSpace(side, self.processes) for side in (self._domain, self._range))
        return Products(
            forward=PetscProduct(self._forward, domain, range_, self.unit),
            adjoint=PetscProduct(self._adjoint, range_, domain, self.unit),
            domain=domain,
            range=range_,
            work=self.work,
        )

    def _hermitian_part(self, function: Callable[[Array], Array], **known: Any) -> HermitianPart:
        space = SharedSpace(self._domain, self.processes)
        product = PetscProduct(function, space, space, self.unit)
        return HermitianPart(product=product, space=space, work=self.work, **known)

    def _times(self, vector: Array) -> Array:
        return divided(self._forward(vector), self.unit)

    def entries(self, go_on: Callable[[], bool] = lambda: True) -> Matrix:
        """Apply A to each unit vector. This is for one process only."""
        return matrix_of(self._times, self.columns, complex if self.is_complex else float, go_on)

    def random_vectors(self, seed: int) -> Iterator[RandomVector]:
        seed = checks.whole_number("seed", seed, 0)
        return (self._shared_random_vector(seed, draw) for draw in count())

    def _shared_random_vector(self, seed: int, draw: int) -> RandomVector:
        reals_an_entry = 2 if self.is_complex else 1
        start, stop = (reals_an_entry * end for end in self._x.getOwnershipRange())
        parts = randomness.shared_normals(seed, draw, range(start, stop))
        length = self.processes.norm(parts)
        parts /= length
        return RandomVector(parts.view(complex) if self.is_complex else parts, length)

    def exported(self, vector: Array) -> Any:
        vec = self._x.duplicate()
        vec.setArray(vector)
        return vec

    def as_functions(self, preconditioner: PreconditionerLike) -> PreconditionerLike:
        if not any(is_petsc(preconditioner, kind) for kind in ("PC", "KSP", "Mat")):
            raise MatrixError(
                f"The preconditioner is a {type(preconditioner).__name__}. With a PETSc matrix, "
                "give a PC, a KSP or a Mat that applies something like A⁻¹."
            )
        if not preconditioner.handle:
            raise MatrixError("The preconditioner has not been created, or has been destroyed.")
        if is_petsc(preconditioner, "Mat"):
            name, matrix = "mult", preconditioner
        else:
            name = "apply" if is_petsc(preconditioner, "PC") else "solve"
            matrix = preconditioner.getOperators()[1]
        apply, transposed = (getattr(preconditioner, name + ending) for ending in ("", "Transpose"))
        sizes = self._x.getSizes()
        if self.processes.any(not matrix.getType() or matrix.getSizes() != (sizes, sizes)):
            raise MatrixError(
                f"The preconditioner must be set up for a matrix of order {self.columns}, whose "
                "rows are divided among the processes as A's are. Call its setOperators first."
            )
        x, y = (self.shared.keep(self._x.duplicate()) for _ in range(2))
        forward = VecFunction(apply, x, y, self.processes)
        if self.hermitian or self.processes.any(not _is_supported(transposed, x, y)):
            return forward
        backward = VecFunction(transposed, x, y, self.processes)
        return forward, lambda part: backward(part.conj()).conj()


def _is_supported(function: Callable[[Any, Any], object], x: Any, y: Any) -> bool:
    try:
        x.set(1.0)
        function(x, y)
    except RuntimeError as error:
        cause = original(error)
        if getattr(cause, "ierr", 0) == _NOT_SUPPORTED or isinstance(cause, NotImplementedError):
            return False
        raise
    return True


class ProbedPetscOperator(PetscOperator):
    """A shell, or another type whose entries are not read. A few products show what it is."""

    def __init__(self, shared: SharedMatrix, hermitian: bool | None) -> None:
        super().__init__(shared, hermitian)
        self.work = ROW_WORK * self.rows + CALL_WORK
        self._prober = Prober("the PETSc matrix", self.processes)
        of_forward = self._prober.sample(self._forward, self._domain, self._range)
        self._is_hermitian = False
        if self.maps_onto_its_domain and hermitian is not False:
            findings = self._probe(of_forward, self._forward)
            self._is_hermitian = (
                findings.are_adjoints if hermitian else self._is_own_adjoint(findings)
            )
        if self._is_hermitian:
            self._adjoint = self._forward
        elif hermitian:
            raise MatrixError(
                "hermitian is True, but the PETSc matrix is not Hermitian: ⟨u, Av⟩ and ⟨Au, v⟩ "
                f"differ by {findings.mismatch:.2g} of their usual size. Leave the option out."
            )
        else:
            findings = self._probe_adjoint(of_forward)
        self._noise = findings.noise
        self.unit = binade(findings.typical_size)
        self.adjoint_error = findings.adjoint_error(self._domain)

    def _is_own_adjoint(self, findings: Findings) -> bool:
        """Where there is a transpose, it shows an asymmetry that inner products are blind to."""
        if not findings.mismatch_is_noise or self.processes.any(not self._has_adjoint()):
            return findings.mismatch_is_noise
        rounding = max(rounding_of_sums(self.rows), findings.noise)
        asymmetry = self._prober.asymmetry(self._forward, self._adjoint, self._domain, rounding)
        # Inner products would have shown a large one, so then it is the transpose that is wrong.
        return asymmetry == 0 or asymmetry > MOST_ASYMMETRY * findings.typical_size

    def _probe(self, of_forward: Sample, adjoint: Callable[[Array], Array]) -> Findings:
        of_adjoint = self._prober.sample(adjoint, self._range, self._domain)
        findings = self._prober.findings(of_forward, of_adjoint)
        findings.check_linear("The PETSc matrix")
        return findings

    def _probe_adjoint(self, of_forward: Sample) -> Findings:
        if self.processes.any(not self._has_adjoint()):
            raise MatrixError(
                "The PETSc matrix cannot multiply by its transpose, and is not known to be "
                "Hermitian. Give it a multTranspose, or a multHermitian if it is complex."
            )
        findings = self._probe(of_forward, self._adjoint)
        if not findings.are_adjoints:
            raise MatrixError(
                "The PETSc matrix's transpose does not match it: ⟨u, Av⟩ and ⟨Aᴴu, v⟩ differ by "
                f"{findings.mismatch:.2g} of their usual size. Correct its multTranspose."
            )
        return findings

    def _has_adjoint(self) -> bool:
        mat = self.shared.mat
        x, y = (self.shared.keep(vec) for vec in mat.createVecs())
        return _is_supported(mat.multHermitian if self.is_complex else mat.multTranspose, y, x)

    @cached_property
    def rounding(self) -> float:
        return max(rounding_of_sums(self.rows), self._noise)

    @cached_property
    def hermitian(self) -> HermitianPart | None:
        return self._hermitian_part(self._forward) if self._is_hermitian else None
