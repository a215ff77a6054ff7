"""`condest app`."""

import os
from pathlib import Path

import click

_BLAS_SPIN_AS_POWER_OF_TWO = "20"


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), help="By default, the first free from 8501.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def app(port: int | None, no_browser: bool) -> None:
    """Serve the dashboard, on 127.0.0.1."""
    # OpenBLAS's threads otherwise spin for a tenth of a second after each call. A run that is being
    # watched makes one that often, so they would take a whole core from it.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", _BLAS_SPIN_AS_POWER_OF_TWO)
    from condest_app.dashboard import internals

    script = Path(__file__).parents[1] / "dashboard" / "launch" / "serve.py"
    # The settings lie beside the script. The address is repeated so that nothing overrides it.
    flags = ["--server.address=127.0.0.1"]
    flags += [f"--server.port={port}"] if port else []
    flags += ["--server.headless=true"] if no_browser else []
    internals.run_command(["run", str(script), *flags])
