"""Cumulative failures against age."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.mle.histories import watching
from wearout.models.poisson import OneShot
from wearout.report import canvas, ticks, watched
from wearout.report.fitted import NO_FAILURES
from wearout.text import percent, short_number

#: Each point takes a search for three quantiles of a mixture over all the draws.
_AGES, _STEPS_AHEAD = 36, 10


def draw(fit: Any, ax: Axes | None, level: float, horizon: float | None) -> Axes:
    data = fit.data
    ages, ahead = _grid(data), np.linspace(0, horizon or 0, _STEPS_AHEAD + 1)
    if isinstance(fit.model, OneShot):
        # Trials are whole, and their failures are replicated a configuration at a time.
        ages = np.setdiff1d(np.r_[data.windows.start, data.windows.end], 0)
        ahead = np.union1d(np.floor(ahead), ahead[-1])
    replicated = fit.replicate_failures(ages)
    forecast = fit.predict_failures(ahead[1:]) if horizon else None

    ax = canvas.axes(ax)
    _draw_observed(ax, data)
    words = "Predictive median", f"{percent(level)} predictive band"
    tops = [_draw_counts(ax, np.r_[0, ages], 0, replicated, level, canvas.POSTERIOR, words)]
    if fit.mle is not None and fit.model._trend is not None:
        style: dict[str, Any] = {"color": canvas.CLASSICAL, "linewidth": 1.4, "linestyle": "--"}
        ax.plot(np.r_[0, ages], np.r_[0, _expected(fit.mle, ages)], label="MLE, mean", **style)
    if forecast is not None:
        whose = "each system runs" if data.units > 1 else "it runs"
        words = (
            f"Forecast if {whose} {short_number(ahead[-1])} more",
            f"{percent(level)} forecast band",
        )
        x = data.end + ahead
        tops.append(_draw_counts(ax, x, data.failures, forecast, level, canvas.FORECAST, words))
    watched.shade_unwatched(ax, data)
    if not data.failures:
        canvas.note(ax, NO_FAILURES)
    top = 1.06 * max(*tops, data.failures, 1)
    ax.set_xlim(0, 1.02 * (data.end + ahead[-1]))
    ax.set_ylim(-top / 50, top)
    ticks.number_axis(ax.xaxis)
    ticks.number_axis(ax.yaxis)
    ax.yaxis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
    labels = watched.age_label(fit), "Cumulative failures" + ", all systems" * (data.units > 1)
    heading = f"Cumulative failures, {fit.model.title}"
    return canvas.finish(ax, fit, heading, labels, loc="best")


def _grid(data: RepairData) -> Array:
    """Closer near 0, and with the corners where observation starts and stops if they are few."""
    corners = np.unique(np.r_[data.windows.start, data.windows.end])
    even = data.end * np.linspace(0, 1, _AGES + 1) ** 1.3
    return np.union1d(even, corners if len(corners) < _AGES else [])[1:]


def _draw_counts(
    ax: Axes, x: Array, base: int, answer: Any, level: float, colour: str, words: tuple[str, str]
) -> float:
    """Draw a prediction that starts from ``base``, and return the height worth showing."""
    line, low, high = (base + np.r_[0, y] for y in (answer.estimate, *answer.interval(level)))
    top = min(high.max(), 5 * (line[np.isfinite(line)].max() + 2))
    ax.plot(x, line, color=colour, linewidth=1.4, label=words[0])
    # An unbounded limit runs off the plot; as infinity it would leave a hole in the band.
    high = np.where(np.isinf(high), 1e3 * top, high)
    ax.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0, label=words[1])
    return float(top)


def _expected(mle: Any, ages: Array) -> Array:
    """The mean count in all the windows up to each age."""
    windows = mle.data.windows
    edges = np.unique(np.r_[0, windows.start, windows.end, ages])
    rise = np.diff(mle.expected_failures(edges[1:]).estimate, prepend=0)
    total = np.cumsum(rise * watching(mle.data, edges[1:]))
    return total[np.searchsorted(edges[1:], ages)]


def _draw_observed(ax: Axes, data: RepairData) -> None:
    events, windows = data.events, data.windows
    style: dict[str, Any] = {"color": canvas.DATA, "linewidth": 1.2, "zorder": 3}
    if data.totals_only:
        ax.plot([data.end], [data.failures], "o", label="Observed", **style)
        return
    start, end, count = (x[~windows.timed] for x in (windows.start, windows.end, windows.failures))
    ages = np.unique(np.r_[0, events.time, start, end, data.end])

    def at(places: Array, amounts: Array) -> Array:
        return np.bincount(np.searchsorted(ages, places), amounts, len(ages))

    def across(amounts: Array) -> Array:
        """Summed over the counted windows that go on from each age."""
        return np.cumsum(at(start, amounts) - at(end, amounts))

    jump = at(events.time, events.count)
    spread = np.r_[0, across(count / (end - start))[:-1] * np.diff(ages)]
    total = np.cumsum(jump + spread)
    x, y = np.repeat(ages, 2), np.c_[total - jump, total].ravel()
    keep = canvas.distinct(x, y)
    # The point before a kept one is the foot of its step.
    keep[:-1] |= keep[1:].copy()
    if not len(end):
        ax.plot(x[keep], y[keep], label="Observed", **style)
        return
    ax.plot(x[keep], y[keep], ":", label="Counts spread evenly over their intervals", **style)
    known = (across(count) == at(start, count)) & (ages > 0)
    x, y = ages[known], np.round(total[known])
    keep = canvas.distinct(x, y)
    ax.plot(x[keep], y[keep], "o", markersize=4.5 if len(x) < 100 else 2, label="Observed", **style)
