"""The MTBF against age, and the Duane plot."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from wearout.arrays import Array
from wearout.errors import DataError, WearoutError
from wearout.mle import histories
from wearout.mle.chi_square import expected_between
from wearout.posterior.repair_fit import RepairFit
from wearout.report import canvas, ticks, watched
from wearout.report.fitted import Fitted, grid_size
from wearout.text import short_number


def mtbf(
    fit: Any, ax: Axes | None, level: float, goal: float | None, horizon: float | None
) -> Axes:
    data = fit.data
    # Under imperfect repair each age takes a quadrature for every draw.
    size = grid_size(fit) // 2 if fit.model._trend else 16
    ages = _with_corners(fit, (data.end + (horizon or 0)) * np.linspace(0, 1, size + 1)[1:] ** 1.5)
    fitted = Fitted.of(fit, lambda result: result.mtbf(ages), ages, level)
    ax = canvas.axes(ax)
    fitted.draw(ax)
    if goal is not None:
        label = f"Goal, {short_number(goal)}"
        if isinstance(fit, RepairFit):
            label += f"\n(met at the end: probability {_chance(fit.mtbf().prob_above(goal))})"
        ax.axhline(goal, color=canvas.DATA, linewidth=1.2, linestyle="-.", label=label)
    if horizon:
        watched.mark_end(ax, data)
    watched.shade_unwatched(ax, data)
    # A worsening system's MTBF is unbounded at age 0, and a band may be far wider than its line.
    settled = ages > ages[-1] / 20
    line, band = (y[settled & np.isfinite(y)].max(initial=0) for y in (fitted.line, fitted.band[1]))
    ax.set_xlim(0, ages[-1])
    ax.set_ylim(0, 1.3 * max(min(band, 3 * line), line, goal or 0) or 1)
    ticks.number_axis(ax.xaxis)
    ticks.number_axis(ax.yaxis)
    what = "Instantaneous MTBF" if fit.model._trend else "Mean time to failure after a repair"
    labels = watched.age_label(fit), f"MTBF ({canvas.time_label(fit)})"
    return canvas.finish(ax, fit, f"{what}, {fit.model.title}", labels, loc="best")


def duane(fit: Any, ax: Axes | None, level: float) -> Axes:
    data = fit.data
    if fit.model._trend is None:
        raise WearoutError(
            "The Duane plot is for a Poisson process. Under renewal or imperfect repair, use "
            "cumulative_failures or mtbf."
        )
    points = _mean_counts(fit)
    time, count = points or (np.empty(0), np.empty(0))
    first = time.min(initial=data.end / 10) / 1.3
    ages = _with_corners(fit, np.geomspace(first, 1.15 * data.end, grid_size(fit) // 2))
    fitted = Fitted.of(fit, lambda result: result.cumulative_mtbf(ages), ages, level)
    now = fit.mtbf(ages).estimate

    ax = canvas.axes(ax)
    ax.set(xscale="log", yscale="log", xlim=(ages[0], ages[-1]))
    fitted.draw(ax)
    ax.plot(ages, now, "-.", color=canvas.FORECAST, linewidth=1.4, label="Instantaneous MTBF")
    if points is None:
        canvas.note(ax, "The data are not shown: their intervals give no common running total.")
    elif len(time):
        keep = canvas.distinct(np.log(time), np.log(time / count))
        filled = histories.unwatched(data)[0].min(initial=np.inf) < time[-1]
        label = "Observed" + ", unobserved ages filled in by the fit" * bool(filled)
        size = 4.5 if keep.sum() < 100 else 2.5
        ax.plot(
            time[keep], (time / count)[keep], "o", color=canvas.DATA, markersize=size, label=label
        )
    watched.shade_unwatched(ax, data)
    heights = np.r_[fitted.line, now, time / count]
    low, high = np.clip([np.nanmin(heights), np.nanmax(heights)], 1e-290, 1e290)
    bottom = np.clip(np.nanmin(fitted.band[0]), low / (3 if data.failures else 30), low)
    ax.set_ylim(bottom / 1.3, 1.3 * np.clip(np.nanmax(fitted.band[1]), high, 3 * high))
    ticks.number_axis(ax.xaxis)
    ticks.number_axis(ax.yaxis)
    labels = watched.age_label(fit), f"Cumulative MTBF ({canvas.time_label(fit)})"
    return canvas.finish(ax, fit, f"Duane plot, {fit.model.title}", labels, loc="best")


def _chance(probability: float) -> str:
    """Never rounded to a certainty."""
    if 0.01 <= probability <= 0.99:
        return f"{probability:.2f}"
    return "over 0.99" if probability > 0.99 else "under 0.01"


def _with_corners(fit: Any, ages: Array) -> Array:
    """With the end of observation, and both sides of the jump at a change of slope."""
    change = fit.model._settings.get("change_at")
    return np.union1d(ages, [fit.data.end, *([change, change * (1 + 1e-9)] if change else [])])


def _mean_counts(fit: Any) -> tuple[Array, Array] | None:
    """Ages, and the observed failures per system by each; None if the data do not say."""
    data, windows = fit.data, fit.data.windows
    if data.totals_only:
        time, rise = windows.end, windows.failures
    elif windows.timed.all() or data.units == 1:
        counted = ~windows.timed
        time, step = np.unique(np.r_[data.events.time, windows.end[counted]], return_inverse=True)
        failures = np.bincount(step, np.r_[data.events.count, windows.failures[counted]], len(time))
        rise = failures / histories.watching(data, time)
    else:
        try:
            clock = histories.CommonClock.of(data, "The plot")
        except DataError:
            return None
        time, rise = clock.time, clock.count / clock.systems
    seen, (starts, ends) = np.cumsum(rise), histories.unwatched(data)
    missed = np.r_[0, np.cumsum(expected_between(fit, starts, ends) if len(starts) else [])]
    return time[seen > 0], (seen + missed[np.searchsorted(ends, time)])[seen > 0]
