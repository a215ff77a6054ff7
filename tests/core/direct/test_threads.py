import subprocess
import sys

import pytest

ONE_THREAD_AFTER_ANOTHER = """
import threading, time
import synthetic
from condest_core import estimate

A = synthetic.gallery("poisson_1d", size=500)
for _ in range(3):
    thread = threading.Thread(target=lambda: print(estimate(A, method="factorization").status))
    thread.start()
    thread.join()
    # The system's thread ends a moment after Python's.
    time.sleep(0.05)
"""


def test_factorizations_outlive_the_thread_that_made_the_first():
    command = [sys.executable, "-c", ONE_THREAD_AFTER_ANOTHER]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["converged"] * 3


IN_A_FORKED_POOL = """
import multiprocessing, sys
import synthetic
from condest_core import estimate
from condest_core.threads import Helpers

helpers = Helpers(1)

def kappa(size):
    assert helpers.each(abs, [-1, -2]) == [1, 2]
    result = estimate(synthetic.gallery("poisson_2d", size=size), method="factorization")
    assert result.status == "converged"
    return result.kappa

# For KLU, for a light supernodal factorization, and for a heavy one.
sizes = [20, 60, 70]
in_parent = [kappa(size) for size in sizes]
with multiprocessing.get_context("fork").Pool(1) as pool:
    in_child = pool.map_async(kappa, sizes).get(timeout=120)
print(max(abs(child / parent - 1) for child, parent in zip(in_child, in_parent)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks safely.")
def test_a_forked_child_answers_as_its_parent_did():
    command = [sys.executable, "-c", IN_A_FORKED_POOL]
    assert float(subprocess.run(command, capture_output=True, check=True).stdout) < 0.01
