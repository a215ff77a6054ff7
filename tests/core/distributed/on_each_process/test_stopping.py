"""The processes stop together, and agreeing on that costs no sums of its own."""

import os
import signal
import time
from itertools import count

import pytest

import synthetic
from condest_core import MatrixError, estimate, sieve
from condest_core.distributed.communicator import Communicator

# No method here finishes it within these tests.
BEAM = synthetic.gallery("beam", size=4000)
METHODS = ["bracket", "lanczos", "sieve", "preconditioned"]


def troubled(world, trouble, at=60):
    """Return a shell whose product calls `trouble(y)`, on the last process only, at one call."""
    mat, calls = world.matrix(BEAM), count()

    def mult(x, y):
        mat.mult(x, y)
        if next(calls) == at and world.is_last:
            trouble(y)

    return world.shell(mat, mult=mult)


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_stops_all_at_one_step_though_one_is_late(world, method):
    time.sleep(0.2 * world.is_last)
    shell = troubled(world, lambda _: None)
    result = world.agreed(estimate(shell, method=method, time_limit=0.15))
    assert (result.status, result.limit) == ("unfinished", "time") and result.kappa >= 1


@pytest.mark.parametrize("method", METHODS)
def test_progress_on_one_process_stops_all(world, method):
    progress = (lambda report: report.iterations > 20) if world.is_last else None
    shell = troubled(world, lambda _: None)
    result = world.agreed(estimate(shell, method=method, progress=progress))
    assert result.limit == "interrupt" and 20 < result.iterations < 200


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_on_one_process_stops_all(world, method):
    shell = troubled(world, lambda _: os.kill(os.getpid(), signal.SIGINT))
    assert world.agreed(estimate(shell, method=method)).limit == "interrupt"


@pytest.mark.parametrize("at", [0, 60, 61, 62])
@pytest.mark.parametrize("method", METHODS)
def test_an_error_in_a_product_on_one_process_is_raised_on_all(world, method, at):
    def fail(_):
        raise ZeroDivisionError("in the model")

    # The sieve first finds σmax, which takes some hundred products.
    shell = troubled(world, fail, at + 2000 * (method == "sieve" and at > 0))
    with pytest.raises(ZeroDivisionError if world.is_last else RuntimeError, match="in the model"):
        estimate(shell, method=method)
    assert estimate(world.matrix([[1.0, 0], [0, 2]])).kappa == pytest.approx(2)


@pytest.mark.parametrize("at", [2000, 2001, 2002])
@pytest.mark.parametrize("method", ["bracket", "sieve"])
def test_a_nan_on_one_process_is_named_on_all(world, method, at):
    shell = troubled(world, lambda y: y.getArray().fill(float("nan")), at)
    with pytest.raises(MatrixError, match="gave nan"):
        estimate(shell, method=method)


@pytest.mark.parametrize("function", [estimate, sieve])
def test_an_error_in_progress_on_one_process_is_raised_on_all(world, function):
    def progress(report):
        if world.is_last and report.iterations > 5:
            raise KeyError("no such plot")

    with pytest.raises(KeyError if world.is_last else RuntimeError, match="no such plot"):
        function(troubled(world, lambda _: None), progress=progress)


@pytest.mark.parametrize("method", ["bracket", "lanczos", "sieve"])
def test_a_step_takes_two_sums(world, monkeypatch, method):
    if world.size == 1:
        pytest.skip("One process takes no sums.")
    sums, counts, summed = [], {}, Communicator.summed

    def counting(processes, values):
        sums.append(values)
        return summed(processes, values)

    def progress(report):
        if report.phase != "certifying":
            counts[report.iterations] = len(sums)

    monkeypatch.setattr(Communicator, "summed", counting)
    estimate(world.matrix(BEAM), method=method, max_iterations=1000, progress=progress)
    early, late = min(steps for steps in counts if steps >= 200), max(counts)
    assert 2 <= (counts[late] - counts[early]) / (late - early) <= 2.1
