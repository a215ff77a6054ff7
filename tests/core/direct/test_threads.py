import subprocess
import sys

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
