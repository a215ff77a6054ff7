import errno

from numba.core.caching import IndexDataCacheFile

from condest_core.compiled import kernel


def doubled(x):
    return 2 * x


def test_a_kernel_runs_uncached_on_a_full_disk(monkeypatch):
    tries = []

    def save(*_):
        tries.append(1)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", save)
    assert kernel(doubled)(21) == 42 and tries
