"""The times between failures."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from wearout.mle import histories
from wearout.report import canvas, ticks, watched

_MANY = 2000


def draw(shown: Any, ax: Axes | None) -> Axes:
    data = canvas.data_of(shown)
    events, windows = data.events, data.windows
    histories.require_ages(data, "This plot")
    if not windows.timed.any():
        histories.require_event_times(data, "This plot", "Use cumulative_failures.")
    inside = histories.window_of_events(data)
    first = np.diff(inside, prepend=-1) != 0
    since = np.where(first, windows.start[inside], np.roll(events.time, 1))
    # After a late start or a gap, the failure before was not seen.
    whole, tied = ~first | (since == 0), events.count > 1
    last = windows.start.copy()
    np.maximum.at(last, inside, events.time)
    running = windows.timed & (last < windows.end)
    gap = events.time - since
    complete = np.r_[events.time[whole], events.time[tied]], np.r_[gap[whole], 0 * gap[tied]]
    cut_short = (
        np.r_[events.time[~whole], windows.end[running]],
        np.r_[gap[~whole], (windows.end - last)[running]],
    )

    ax = canvas.axes(ax)
    many = len(gap) + len(last) > _MANY
    style: dict[str, Any] = {"markersize": 1.5 if many else 5, "rasterized": many, "clip_on": False}
    if len(complete[0]):
        ax.plot(*complete, "o", color=canvas.DATA, label="Ended by a failure", **style)
    if len(cut_short[0]):
        label = "At least this long: not watched throughout"
        ax.plot(*cut_short, "^", color=canvas.CLASSICAL, fillstyle="none", label=label, **style)
    if not windows.timed.all():
        canvas.note(ax, "Failures that were only counted are not shown.")
    watched.shade_unwatched(ax, data)
    ax.set_xlim(0, 1.03 * data.end)
    ax.set_ylim(0, 1.25 * np.r_[complete[1], cut_short[1]].max())
    ticks.number_axis(ax.xaxis)
    ticks.number_axis(ax.yaxis)
    labels = watched.age_label(shown), f"Since the last failure ({canvas.time_label(shown)})"
    return canvas.finish(ax, shown, "Times between failures", labels, loc="upper left")
