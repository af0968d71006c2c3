"""Round, readable ticks for times and percentages. They follow the view when it is changed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis

_SMALL = 10.0 ** -np.arange(2, 17)
#: The most wanted come first.
_FRACTIONS = np.r_[
    [0.1, 0.5, 0.9],
    _SMALL,
    1 - _SMALL[:9],
    [0.2, 0.05, 0.02, 0.3, 0.7, 0.95, 0.8, 0.4, 0.6],
    np.outer(_SMALL[1:], [5, 2]).ravel(),
]


def number_text(value: float, position: Any = None) -> str:
    """1,000 and 0.01 in full; 2e7 and 1e-6 where that would be long."""
    if value == 0 or 0.99e-4 < abs(value) < 0.99e7:
        return f"{value:,.10g}"
    digits, power = f"{value:.9e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(power)}"


def percent_text(fraction: float, position: Any = None) -> str:
    value = 100 * fraction
    return (
        f"{value:.12f}".rstrip("0").rstrip(".") + "%"
        if value > 0.9e-6
        else f"{number_text(value)}%"
    )


class PaperLocator(ticker.Locator):
    """As many round fractions as there is room for on a probability scale."""

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        wanted = _FRACTIONS[(low <= _FRACTIONS) & (high >= _FRACTIONS)]
        bottom, top, *heights = self.axis.get_transform().transform(np.r_[low, high, wanted])
        room = 0.7 * (top - bottom) / max(self.axis.get_tick_space(), 2)
        chosen: dict[float, float] = {}
        for fraction, height in zip(wanted, heights, strict=True):
            if all(abs(height - other) >= room for other in chosen.values()):
                chosen[fraction] = height
        if len(chosen) < 3:
            return ticker.MaxNLocator(5).tick_values(low, high)
        return sorted(chosen)


class ReliabilityLocator(ticker.Locator):
    """Round reliabilities on a logit scale, far enough apart for labels such as 99.9999%."""

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        failing = np.r_[_FRACTIONS, np.outer(_SMALL, [3, 7]).ravel()]
        wanted = 1 - failing[(low <= 1 - failing) & (high >= 1 - failing)]
        left, right, *places = self.axis.get_transform().transform(np.r_[low, high, wanted])
        letters = max(map(len, map(percent_text, wanted)), default=1)
        room = (right - left) * (letters + 3) / (5 * max(self.axis.get_tick_space(), 2))
        chosen: dict[float, float] = {}
        for reliability, place in zip(wanted, places, strict=True):
            if all(abs(place - other) >= room for other in chosen.values()):
                chosen[reliability] = place
        if len(chosen) < 2:
            return [x for x in ticker.MaxNLocator(4).tick_values(low, high) if 0 < x < 1]
        return sorted(chosen)


class LogLocator(ticker.LogLocator):
    """Decades; 1, 2 and 5 over a few decades; and even steps over less than one."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted((vmin, vmax))
        long = high > 1e4 or low < 1e-3
        labels = int(np.clip(self.axis.get_tick_space(), 3, 8 if long else 11))
        decades = np.log10(high) - np.log10(low)
        if decades < 0.9:
            return ticker.MaxNLocator(labels // 2 + 2, steps=[1, 2, 5, 10]).tick_values(low, high)
        subs = (1, 2, 5) if 3 * decades <= labels else (1, 3) if decades < 2 else (1,)
        return ticker.LogLocator(subs=subs, numticks=labels).tick_values(low, high)


def number_axis(axis: Axis) -> None:
    """Label ``axis`` with plain numbers. Set its scale first."""
    if axis.get_scale() == "log":
        axis.set_major_locator(LogLocator())
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        axis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ticker.FuncFormatter(number_text))
