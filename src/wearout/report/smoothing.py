"""Densities to draw, from probabilities and from draws."""

from typing import Any

import numpy as np
from scipy import ndimage

from wearout.arrays import Array

#: Draws between two knots of a distribution function: enough for their spacing to be steady.
_PER_KNOT = 400


def from_masses(edges: Array, mass: Array, blur: float) -> Array:
    """The density in each bin. Reflection keeps its height at a limit of its range."""
    width = edges[1] - edges[0]
    bins = np.clip(blur / width, 0.5, len(mass) / 20)
    return ndimage.gaussian_filter1d(mass / width, bins, mode="reflect")


def from_draws(edges: Array, draws: Array) -> Array:
    """The same from sorted draws, even if very few of them fall within ``edges``."""
    total = len(draws)
    tail = np.geomspace(1, _PER_KNOT, 8).astype(int) - 1
    knots = np.unique(np.r_[tail, np.arange(0, total, _PER_KNOT), total - 1 - tail])
    knots = knots[np.isfinite(draws[knots])]
    # Bins past each end, where the draws go on, keep the reflection from flattening a slope.
    margin = np.ptp(edges) / (len(edges) - 1) * np.arange(1, len(edges) // 16)
    before, after = edges[0] - margin[::-1], edges[-1] + margin
    before, after = before[before > draws[0]], after[after < draws[-1]]
    wider = np.r_[before, edges, after]
    # Knots of a very wide prior lie decades apart, and its mass between them is even in the log.
    even: Any = np.log if draws[0] > 0 else np.asarray
    below = np.interp(even(np.maximum(wider, draws[0])), even(draws[knots]), knots / total)
    density = from_masses(wider, np.diff(below), np.ptp(edges) / 70)
    return density[len(before) : len(density) - len(after)]
