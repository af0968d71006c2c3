"""Pearson's test of a fitted process against the failures counted in cells."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.errors import DataError, ModelError, WearoutError
from wearout.estimates.arguments import positive_times
from wearout.mle import histories
from wearout.mle.known_shape import is_number
from wearout.models.poisson import OneShot, PoissonModel, PowerLaw
from wearout.models.repair import as_repair_data
from wearout.text import quoted

_METHOD = "The chi-square test"


@dataclass(frozen=True)
class ChiSquareTest:
    """A small ``p_value`` rejects the model. ``observed`` and ``expected`` are by merged cell."""

    statistic: float
    degrees_of_freedom: int
    p_value: float
    observed: tuple[int, ...]
    expected: tuple[float, ...]


def chi_square_fit(
    fit_or_data: Any, *, ends: ArrayLike | None = None, min_expected: float = 5
) -> ChiSquareTest:
    """Pearson's test of counts against the maximum-likelihood fit of a Poisson process.

    The statistic is the sum over cells of (observed - expected)^2 over the variance, which is the
    expected count, or the binomial variance for one-shot trials. Its degrees of freedom are the
    cells less the fitted parameters.

    Args:
        fit_or_data: A fit, whose model is tested at its MLE; or repair data, to test a power law.
        ends: The ages at which cells end; the last cell runs on to the end of observation. The
            default is the data's own intervals. Failure times have none, so they need this.
        min_expected: Neighbouring cells are merged until each has a variance of at least this.

    Example:
        >>> import wearout as wo
        >>> data = wo.RepairData.from_counts([62, 100, 187, 210, 350, 500], [12, 6, 15, 3, 18, 16])
        >>> test = wo.mle.chi_square_fit(data)
        >>> test.observed, test.p_value > 0.10
        ((12, 6, 15, 21, 16), True)
    """
    if not (is_number(min_expected) and min_expected >= 0):
        raise WearoutError(f"min_expected is {quoted(min_expected)}. Give a number, 0 or more.")
    is_fit = hasattr(fit_or_data, "standard_quantities") and hasattr(fit_or_data, "data")
    model = getattr(fit_or_data, "model", None) if is_fit else PowerLaw()
    if not isinstance(model, PoissonModel):
        raise ModelError(f"{_METHOD} needs the fit of a Poisson process, such as a power law.")
    data = fit_or_data.data if is_fit else as_repair_data(fit_or_data)
    histories.require_ages(data, _METHOD)
    cell, start, end, observed = _own_cells(data) if ends is None else _cells_to(data, ends)

    from wearout.mle import fit

    best = fit(model, data)
    mean = expected_between(best, start, end)
    variance = mean * (1 - mean / (end - start)) if isinstance(model, OneShot) else mean
    merged = _merging(np.bincount(cell, variance), min_expected)[cell]
    observed, mean, variance = (np.bincount(merged, x) for x in (observed, mean, variance))
    fitted = best.free_parameters
    if fitted == 3 and (change := model._settings.get("change_at")):
        # If one cell holds all that came before a change of slope, the first shape moves no count.
        fitted -= len(np.unique(merged[start < change])) == 1 and not start.min() > 0
    if (freedom := len(mean) - int(fitted)) < 1:
        raise DataError(
            f"{_METHOD} needs more than {fitted} cells that each expect {min_expected:g} failures, "
            f"and these data fill {len(mean)}."
        )
    statistic = float(np.sum((observed - mean) ** 2 / variance))
    p_value = float(special.chdtrc(freedom, statistic))
    return ChiSquareTest(
        statistic, freedom, p_value, tuple(map(int, observed)), tuple(map(float, mean))
    )


def expected_between(result: Any, start: Array, end: Array) -> Array:
    """The point estimate of one system's mean count in each span."""
    ages, place = np.unique(np.r_[0, start, end], return_inverse=True)
    by_age = np.r_[0, result.expected_failures(ages[1:]).estimate][place[1:]]
    return by_age[len(start) :] - by_age[: len(start)]


def _own_cells(data: RepairData) -> tuple[Any, ...]:
    """The cell, start, end and failures of each window. Like windows share a cell."""
    windows = data.windows
    if windows.timed.all():
        raise DataError(
            f"{_METHOD} needs counts in intervals. For failure times, give ends= or use "
            "wearout.mle.cramer_von_mises."
        )
    cell = np.unique(np.c_[windows.end, windows.start], axis=0, return_inverse=True)[1].ravel()
    return cell, windows.start, windows.end, windows.failures


def _cells_to(data: RepairData, ends: ArrayLike) -> tuple[Any, ...]:
    """The same for the pieces into which ``ends`` cut the windows."""
    windows, events, inside = data.windows, data.events, histories.window_of_events(data)
    cuts = np.unique(np.r_[0, positive_times(ends, "end of a cell").ravel(), np.inf])
    pieces: list[tuple[Any, ...]] = []
    for low, high in pairwise(cuts):
        start, end = np.maximum(windows.start, low), np.minimum(windows.end, high)
        keep, whole = start < end, (start == windows.start) & (end == windows.end)
        if (split := np.flatnonzero(keep & ~whole & ~windows.timed)).size:
            raise DataError(
                f"A cell ends inside the counted interval from {windows.start[split[0]]:g} to "
                f"{windows.end[split[0]]:g}. End the cells where intervals end."
            )
        within = events.count * ((events.time > low) & (events.time <= high))
        count = np.where(windows.timed, np.bincount(inside, within, len(end)), windows.failures)
        if keep.any():
            pieces.append((np.full(keep.sum(), len(pieces)), start[keep], end[keep], count[keep]))
    return tuple(map(np.concatenate, zip(*pieces, strict=True)))


def _merging(variance: Array, least: float) -> Any:
    """The merged cell of each cell. A remainder that is too small joins the last."""
    group, full, held = np.zeros(len(variance), dtype=np.intp), 0, 0.0
    for cell, amount in enumerate(variance.tolist()):
        group[cell], held = full, held + amount
        if held >= least and held > 0:
            full, held = full + 1, 0.0
    return np.minimum(group, max(full - 1, 0))
