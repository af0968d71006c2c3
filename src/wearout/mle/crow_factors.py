"""The factors that turn the MLE of a power law's final MTBF into its confidence bounds.

Each takes the number of failures, a one-sided confidence, and the side: -1 for lower, 1 for upper.
"""

from collections.abc import Callable

import numpy as np
from scipy import special


def time_terminated(failures: int, confidence: float, side: int) -> float:
    """Given Q, the count j has odds y^j / (j! (j - 1)!), where y is T Q over the true MTBF."""
    if side > 0 and failures == 1:
        return np.inf
    # The terms further out are nil, so their sum stands in for Crow's Bessel function.
    reach = 30 * np.sqrt(failures) + 100
    count = np.arange(max(1, int(failures - reach)), int(failures + reach))
    base = -special.gammaln(count) - special.gammaln(count + 1)
    tail = count >= failures if side > 0 else count <= failures

    def beyond(log_factor: float) -> float:
        log_y = 2 * np.log(failures) - log_factor
        return special.softmax(base + (count - failures) * log_y)[tail].sum()

    return _solved(beyond, confidence, failures)


def failure_terminated(failures: int, confidence: float, side: int) -> float:
    """The true MTBF over its MLE is n^2 / (X Y), for gamma variables of shapes n - 1 and n."""
    # The trapezoid rule in ln Y, whose density is smooth and vanishes at both ends.
    ends = special.gammaincinv(failures, 1e-30), special.gammainccinv(failures, 1e-30)
    log_y = np.linspace(np.log(ends[0] / failures), np.log(ends[1] / failures), 800)
    weights = special.softmax(failures * (log_y - np.expm1(log_y)))
    tail = special.gammainc if side > 0 else special.gammaincc

    def beyond(log_factor: float) -> float:
        return weights @ tail(failures - 1, failures * np.exp(-log_factor - log_y))

    return _solved(beyond, confidence, failures)


def handbook(failures: int, confidence: float, side: int) -> float:
    """The NIST handbook's normal approximation to ``time_terminated``."""
    z = special.ndtri(confidence)
    if side < 0:
        root = failures + z**2 / 4 + z * np.sqrt(failures / 2 + z**2 / 16)
    else:
        root = failures - z * np.sqrt(failures / 2)
    return (failures / root) ** 2 if root > 0 else np.inf


def _solved(beyond: Callable[[float], float], confidence: float, failures: int) -> float:
    from scipy.optimize import brentq

    def excess(log_factor: float) -> float:
        return beyond(log_factor) - (1 - confidence)

    reach = 4 / np.sqrt(failures)
    while excess(-reach) * excess(reach) > 0 and reach < 200:
        reach *= 2
    return float(np.exp(brentq(excess, -reach, reach, xtol=1e-13)))
