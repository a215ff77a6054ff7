"""What `condest estimate --petsc` needs: PETSc itself, and one voice for all the processes."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from typing import TYPE_CHECKING, Any

from condest_core.errors import MatrixError
from condest_core.formats.options import flag

if TYPE_CHECKING:
    from condest_core import MatrixFile

# Where launchers put a process's rank. It is needed from there only when PETSc is missing.
_RANK_VARIABLES = "OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"
_READING_OPTIONS = "variable", "symmetry"


@contextmanager
def only_first_process_speaking() -> Iterator[None]:
    with ExitStack() as stack:
        if _rank() > 0:
            stack.enter_context(redirect_stdout(io.StringIO()))
            stack.enter_context(redirect_stderr(io.StringIO()))
        yield


def _rank() -> int:
    try:
        return int(_petsc().COMM_WORLD.rank)
    except MatrixError:
        return max(int(os.environ.get(name, 0)) for name in _RANK_VARIABLES)


def _petsc() -> Any:
    try:
        import_module("mpi4py")
        return import_module("petsc4py.PETSc")
    except ImportError as error:
        raise MatrixError(
            f"--petsc needs petsc4py and mpi4py ({error}). Install an MPI, such as Open MPI, and "
            'then run pip install ".[petsc]" in a clone of condest. Without the flag, a PETSc '
            "file is read on one process."
        ) from None


def check(reading: dict[str, Any], explain: bool) -> None:
    """Refuse what cannot be done in parallel, before any file is read."""
    _petsc()
    given = [name for name, value in reading.items() if value is not None]
    unusable = [name for name in given if name not in _READING_OPTIONS]
    if explain:
        unusable.append("explain")
    if unusable:
        raise MatrixError(f"{flag(unusable[0])} does not go with --petsc. Leave one of them out.")


@contextmanager
def opened(name: str, reading: dict[str, Any]) -> "Iterator[MatrixFile]":
    from condest_core.distributed.petsc_file import read_in_parallel

    file = read_in_parallel(name, reading["variable"], reading["symmetry"])
    try:
        yield file
    finally:
        file.matrix.destroy()
