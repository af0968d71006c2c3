"""The numbers that a question is asked with: checked, and shown in its name."""

import numpy as np
from numpy.typing import ArrayLike

from wearout.arrays import Array
from wearout.errors import WearoutError
from wearout.text import quoted


def label(template: str, *arguments: Array) -> str:
    return template.format(*(f"{float(a):.12g}" if a.ndim == 0 else "..." for a in arguments))


def numbers(values: ArrayLike, name: str) -> Array:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise WearoutError(f"The {name} is {quoted(values)}. Give a number.") from None


def times(values: ArrayLike, name: str = "time") -> Array:
    given = numbers(values, name)
    return _within(given, given >= 0, name, "Give a finite time of 0 or more.")


def positive_times(values: ArrayLike, name: str = "time") -> Array:
    given = numbers(values, name)
    return _within(given, given > 0, name, "Give a finite number above 0.")


def one_time(value: ArrayLike, name: str) -> float:
    given = positive_times(value, name)
    if given.ndim:
        raise WearoutError(f"The {name} is {quoted(value)}. Give one number.")
    return float(given)


def fractions(values: ArrayLike) -> Array:
    given = numbers(values, "fraction failed")
    remedy = "Give one between 0 and 1, such as 0.10 for B10."
    return _within(given, (given > 0) & (given < 1), "fraction failed", remedy)


def paired(first: Array, second: Array) -> tuple[Array, ...]:
    """Both arrays, in one shape."""
    try:
        return np.broadcast_arrays(first, second)
    except ValueError:
        raise WearoutError(
            f"Arrays of shapes {first.shape} and {second.shape} do not pair up. Give as many of "
            "one as of the other, or a single number."
        ) from None


def _within(given: Array, allowed: ArrayLike, name: str, remedy: str) -> Array:
    bad = given[~(np.asarray(allowed) & np.isfinite(given))]
    if bad.size:
        raise WearoutError(f"The {name} is {bad[0]:g}. {remedy}")
    return given
