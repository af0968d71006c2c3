"""The maximum of a Poisson process's likelihood."""

import numpy as np

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.errors import NoMaximumError
from wearout.mle.surface import Surface
from wearout.models.poisson import PoissonModel
from wearout.models.poisson_prior import WATCHED, placed
from wearout.processes.poisson import PoissonProcess

NO_FAILURES = (
    "There was no failure, so there is no maximum-likelihood estimate. For a constant rate, the "
    "chi-square method gives a classical lower bound on the MTBF."
)


def poisson_surface(model: PoissonModel, data: RepairData) -> Surface:
    """In the log of the failures expected while watched, and each free shape's log or the trend."""
    likelihood, trend, fixed = model._likelihood(data), model._trend, model._fixed
    free = [name for name in trend.form_names if name not in fixed]
    anchor = next((name for name in fixed if name not in trend.form_names), None)
    if reason := obstacle(model, data):
        raise NoMaximumError(reason)
    span = data.end - data.start
    typical = data.failures * span / data.total_time

    def place(points: Array) -> PoissonProcess:
        form = {
            n: x / span if n == "trend" else np.exp(x) for n, x in zip(free, points.T, strict=False)
        }
        unit = PoissonProcess(trend, 0.0, {**model._settings, **fixed, **form})
        if anchor is not None:
            return placed(unit, anchor, fixed[anchor], data.start, data.end)
        return placed(unit, WATCHED, typical * np.exp(points[:, -1]), data.start, data.end)

    axes = [np.array([-2.0, -1, 0, 1, 2])] * len(free) + [np.array([0.0, -1])] * (anchor is None)
    grids = [grid.ravel() for grid in np.meshgrid(*axes)]
    return Surface(likelihood, place, np.column_stack(grids) if grids else np.zeros((1, 0)))


def obstacle(model: PoissonModel, data: RepairData) -> str | None:
    """Why there is no maximum, and the remedy; None if nothing is known to prevent one."""
    fixed, form = model._fixed, model._trend.form_names
    free = [name for name in form if name not in fixed]
    level_is_free = fixed.keys() <= set(form)
    if not data.failures and (free or level_is_free):
        return NO_FAILURES
    if not (free and level_is_free):
        return None
    windows, times = data.windows, data.events.time
    counted = ~windows.timed & (windows.failures > 0)
    earliest, latest = np.r_[times, windows.start[counted]], np.r_[times, windows.end[counted]]
    remedy = f"so the likelihood has no single maximum. Fix {free[-1]} or give it a prior."
    if (latest == data.end).all():
        return f"Every failure is at the very end, or in the last interval, {remedy}"
    if (earliest == data.start).all():
        return f"Every failure is in the first interval, {remedy}"
    change = model._settings.get("change_at")
    if change is not None and "shape_after" in free and (latest <= change).all():
        return f"There is no failure after the change, {remedy}"
    return None
