"""Recognises, before any search, the life data whose likelihood has no maximum."""

import numpy as np

from wearout.mle.life_surface import LifeCoordinates

NO_FAILURES = (
    "No unit failed, so there is no maximum-likelihood estimate. With a known shape, the Weibayes "
    "method gives a classical lower bound."
)


def obstacle(coordinates: LifeCoordinates) -> str | None:
    """Why there is no maximum, and the remedy; None if nothing is known to prevent one."""
    data, family = coordinates.data, coordinates.family
    counted = slice(None) if data.count.all() else data.count > 0
    lower, upper, count = data.lower[counted], data.upper[counted], data.count[counted]
    if np.isinf(coordinates.first_failure):
        return NO_FAILURES
    if coordinates.anchor is not None:
        return None
    if (lower <= np.maximum(data.entry[counted], coordinates.threshold or 0)).all():
        return (
            "Every unit had failed by its first check, so the likelihood keeps rising as life "
            "shrinks and has no maximum. Fix the life or give it a prior."
        )
    if not (coordinates.free_spread and family.spread):
        return None
    remedy = f"Fix {family.spread.name} or give it a prior."
    if lower.max() <= coordinates.first_failure:
        if (lower == upper).any():
            cause = "The only failure time is also the longest time"
        else:
            cause = f"No unit is known to have failed before {lower.max():g} or to have outlived it"
        return (
            f"{cause}, so the likelihood never falls as the scatter shrinks, and has no single "
            f"maximum. {remedy}"
        )
    failed, ran = np.isfinite(upper), lower > 0
    untruncated = not data.entry.any() and np.isinf(data.truncation).all()
    if family.straight and untruncated and not (failed & ran).any() and not coordinates.threshold:
        axis = np.log if family.log_time else np.asarray
        found_failed = np.average(axis(upper[failed]), weights=count[failed])
        if found_failed <= np.average(axis(lower[ran]), weights=count[ran]):
            return (
                "The units found failed are no older than those found working, so the likelihood "
                f"keeps rising as the scatter grows, and has no maximum. {remedy}"
            )
    return None
