"""`condest generate`."""

import gzip
import io
from pathlib import Path
from typing import TYPE_CHECKING

import click

from condest_app.cli import terminal
from condest_core.errors import MatrixError

if TYPE_CHECKING:
    from condest_core.arrays import MatrixLike

_ENDINGS = (".mtx", ".npy", ".npz", ".mat", ".csv")
_MOST_DENSE_ROWS = 10_000


class _ListingCommand(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from synthetic import GALLERY, PRESETS

        for title, table in (("Presets", PRESETS), ("Gallery", GALLERY)):
            with formatter.section(title):
                formatter.write_dl([(name, entry.description) for name, entry in table.items()])


@click.command(cls=_ListingCommand)
@click.argument("preset")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@terminal.seed_option
@click.option("--size", type=int, help="The size of a gallery matrix.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def generate(preset: str, file: Path, seed: int, size: int | None, force: bool) -> None:
    """Write a preset or a gallery matrix to FILE.

    The ending sets the format: .mtx, .npy, .npz, .mat or .csv, with or without .gz.
    """
    import synthetic
    from condest_core import checks

    with terminal.exiting_on_bad_input():
        checks.one_of("PRESET", preset, [*synthetic.PRESETS, *synthetic.GALLERY])
        name = file.name.lower()
        ending = Path(name.removesuffix(".gz")).suffix
        checks.one_of(f"The ending of {file.name}", ending, _ENDINGS)
        if file.exists() and file.stat().st_size and not force:
            raise MatrixError(f"{file} exists. Choose another name, or add --force.")
        if preset in synthetic.GALLERY:
            matrix = synthetic.gallery(preset, size=size)
        elif size is None:
            matrix = synthetic.preset(preset, seed=seed).matrix
        else:
            raise MatrixError("A preset is always 1000×400. Leave out --size.")
        content = _encoded(matrix, ending)
        file.write_bytes(gzip.compress(content, 6, mtime=0) if name.endswith(".gz") else content)
    terminal.say(f"Wrote {preset}, {matrix.shape[0]}×{matrix.shape[1]}, to {file}.")


def _encoded(matrix: "MatrixLike", ending: str) -> bytes:
    import numpy as np
    import scipy.io
    import scipy.sparse as sp

    file, sparse = io.BytesIO(), sp.issparse(matrix)
    if ending == ".mtx":
        scipy.io.mmwrite(file, matrix, precision=17)
    elif ending == ".mat":
        scipy.io.savemat(file, {"A": matrix})
    elif ending == ".npz" and sparse:
        sp.save_npz(file, matrix)
    elif ending == ".npz":
        np.savez(file, A=matrix)
    elif sparse and matrix.shape[0] > _MOST_DENSE_ROWS:
        raise MatrixError(f"{ending} would hold every zero of this matrix. Use .mtx or .npz.")
    elif ending == ".npy":
        np.save(file, matrix.toarray() if sparse else matrix)
    else:
        np.savetxt(file, matrix.toarray() if sparse else matrix, "%.17g", ",")
    return file.getvalue()
