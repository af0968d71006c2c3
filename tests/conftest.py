import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    # PyMC, PyTensor and Numba warn about their own internals, which no change of ours can mend.
    theirs = pytest.mark.filterwarnings(
        "ignore:Numba will use object mode", "ignore:PyTensor could not link to a BLAS"
    )
    for item in items:
        item.add_marker(theirs)
