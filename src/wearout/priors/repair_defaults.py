"""The default priors of the Poisson processes."""

from wearout.data.repairs import RepairData
from wearout.priors.standard import LognormalPrior, NormalPrior, PowerPrior

#: Standard deviation of the log of a power law's shape, about 1: from 0.08 to 12, at 90%.
_SHAPE_WIDTH = 1.5
#: Standard deviation of the change in log intensity over the whole observation.
_TREND_WIDTH = 10.0


def expected_failures(data: RepairData) -> PowerPrior:
    """Jeffreys' prior, but for two cases in which another exponent gives the classical bound."""
    exponent = 1.0 if not data.failures else 0.0 if _stopped_by_count(data) else 0.5
    # The limits only make it proper. They are powers of ten, far beyond what the data allow.
    plausible = (data.failures + 1) * (data.end - data.start) / data.total_time
    return PowerPrior(exponent, 1e-20, 10.0 ** (len(f"{plausible:.0f}") + 5), default=True)


def wide(name: str, data: RepairData | None) -> LognormalPrior | NormalPrior:
    """The prior on a shape or on the trend, centred on no change with age."""
    if name == "trend":
        assert data is not None
        return NormalPrior(0, _TREND_WIDTH / (data.end - data.start), default=True)
    return LognormalPrior(0, _SHAPE_WIDTH, default=True)


def shape_beside_level(data: RepairData) -> LognormalPrior:
    """A failure that ends the test says nothing of the shape, and dividing by the shape takes it
    out. The bounds are then Crow's exact ones, but for the lognormal's slight pull."""
    return LognormalPrior(
        -(_SHAPE_WIDTH**2) if _stopped_by_count(data) else 0, _SHAPE_WIDTH, default=True
    )


def _stopped_by_count(data: RepairData) -> bool:
    return data.failure_terminated and data.units == 1
