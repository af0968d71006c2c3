"""Where a rising condition first holds, found in a number of steps that grows as a logarithm."""

from collections.abc import Callable

import numpy as np

from wearout.demonstration.inputs import MAX_COUNT

#: A probability this close to its level counts as reaching it: 0.9^2 is not quite 0.81 in floats.
TOLERANCE = 1e-10


def reaches(probability: float, level: float) -> bool:
    return 1 - probability <= (1 - level) * (1 + TOLERANCE) + 1e-16


def first_count(holds: Callable[[int], bool], least: int = 0, most: int = MAX_COUNT) -> int | None:
    """The least whole number at which ``holds``; None if there is none up to ``most``."""
    short, step = least - 1, 1
    while not holds(enough := min(short + step, most)):
        if enough == most:
            return None
        short, step = enough, 4 * step
    while enough - short > 1:
        middle = (short + enough) // 2
        short, enough = (short, middle) if holds(middle) else (middle, enough)
    return enough


def crossing(excess: Callable[[float], float], typical: float, reach: float = 64) -> float:
    """The positive number at which the rising ``excess`` is 0.

    0 or infinity if it has one sign throughout ``reach``, in natural logs, of ``typical``.
    """
    from scipy.optimize import brentq

    def at(log_ratio: float) -> float:
        return excess(typical * np.exp(log_ratio))

    side, near, far = (1 if at(0) < 0 else -1), 0.0, 1.0
    while (at(side * far) < 0) == (side > 0):
        if far >= reach:
            return np.inf if side > 0 else 0.0
        near, far = far, 2 * far
    return float(typical * np.exp(brentq(at, side * near, side * far, xtol=1e-13)))
