"""Runs a command under `mpiexec`, on this machine alone."""

import os
import subprocess
from collections.abc import Sequence

# Open MPI's settings, which other MPIs ignore. They allow root and more processes than cores, and
# keep every message on this machine.
_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OPENBLAS_NUM_THREADS": "1",
}


def mpiexec(
    processes: int, command: Sequence[object], seconds: int
) -> subprocess.CompletedProcess[str]:
    """`mpiexec` itself ends the job after `seconds`, so that no process is left behind."""
    return subprocess.run(
        ["mpiexec", "-n", str(processes), *map(str, command)],
        env=os.environ | _SETTINGS | {"MPIEXEC_TIMEOUT": str(seconds)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=seconds + 30,
        check=False,
    )
