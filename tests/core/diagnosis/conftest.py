import pytest

from condest_core import diagnose, estimate


@pytest.fixture
def examine():
    return lambda A, **options: diagnose(A, estimate(A), **options)
