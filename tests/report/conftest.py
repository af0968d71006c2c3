import pytest
from matplotlib.figure import Figure

import wearout as wo


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="session")
def handbook():
    """NIST/SEMATECH e-Handbook 8.4.1.3."""
    failures = [55, 187, 216, 240, 244, 335, 361, 373, 375, 386]
    return wo.LifeData([*failures, 500], [1] * 10 + [0], count=[1] * 10 + [10], time_label="Hours")


@pytest.fixture(scope="session")
def weibull(handbook):
    return wo.fit(wo.Weibull(shape="lognormal(0.5, 0.4)"), handbook)


@pytest.fixture(scope="session")
def conjugate(handbook):
    """With 10 failures in 7,772 hours, the rate's posterior is gamma(12, 9772)."""
    return wo.fit(wo.Exponential(rate="gamma(2, 2000)"), handbook)


@pytest.fixture
def drawn():
    """Finds the x and y of the one line whose label starts with some words."""

    def find(ax, words):
        (line,) = (line for line in ax.lines if line.get_label().startswith(words))
        return line.get_xydata().T

    return find
