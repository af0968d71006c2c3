"""Plots of a fit. Each draws on ``ax``, or on a new pyplot figure, and returns the axes.

A fit that failed its diagnostics is stamped so on every plot.
"""

from typing import TYPE_CHECKING

from wearout.estimates.estimate import DEFAULT_LEVEL, checked_level
from wearout.report import canvas, chains, curves, densities, paper

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from wearout.mle.result import MaximumLikelihoodFit
    from wearout.posterior.fit import Fit

__all__ = [
    "cumulative_hazard",
    "hazard",
    "prior_and_posterior",
    "probability",
    "rank",
    "reliability",
    "trace",
]

_WITH_NUTS = 'wearout.fit with engine="nuts"'


def probability(
    fit: "Fit | MaximumLikelihoodFit", *, ax: "Axes | None" = None, level: float = DEFAULT_LEVEL
) -> "Axes":
    """The failures on the family's probability paper, with the fit and its band.

    Points are at Johnson's median ranks, or Turnbull's for intervals and truncation. A posterior
    has the MLE beside it. x is the time, less any threshold, and y is the fraction failed.

    Args:
        fit: The result of ``wearout.fit`` or ``wearout.mle.fit``.
        ax: The axes to draw on.
        level: Of the two-sided, pointwise band.

    Example:
        >>> import wearout as wo
        >>> from matplotlib.figure import Figure
        >>> fit = wo.fit(wo.Weibull(), wo.LifeData(time=[55, 187, 216, 240, 335]))
        >>> print(wo.plot.probability(fit, ax=Figure().subplots()).get_title())
        Weibull probability plot
        5 units: 5 failed, 0 survived
    """
    canvas.require_result(fit)
    return paper.draw(fit, ax, checked_level(level))


def reliability(
    fit: "Fit | MaximumLikelihoodFit", *, ax: "Axes | None" = None, level: float = DEFAULT_LEVEL
) -> "Axes":
    """R(t) with its band, beside the Kaplan-Meier or Turnbull estimate.

    The arguments are those of ``probability``.

    Example:
        >>> import wearout as wo
        >>> from matplotlib.figure import Figure
        >>> fit = wo.fit(wo.Weibull(), wo.LifeData(time=[55, 187, 216], time_label="Hours"))
        >>> wo.plot.reliability(fit, ax=Figure().subplots(), level=0.8).get_xlabel()
        'Hours'
    """
    canvas.require_result(fit)
    return curves.reliability(fit, ax, checked_level(level))


def hazard(
    fit: "Fit | MaximumLikelihoodFit", *, ax: "Axes | None" = None, level: float = DEFAULT_LEVEL
) -> "Axes":
    """h(t) with its band. From 20 failures at known times, the observed rates stand beside it.

    The arguments are those of ``probability``.

    Example:
        >>> import wearout as wo
        >>> from matplotlib.figure import Figure
        >>> fit = wo.fit(wo.Weibull(), wo.LifeData(time=[55, 187, 216, 240, 335]))
        >>> wo.plot.hazard(fit, ax=Figure().subplots()).get_ylabel()
        'Hazard, per unit of time'
    """
    canvas.require_result(fit)
    return curves.hazard(fit, ax, checked_level(level))


def cumulative_hazard(
    fit: "Fit | MaximumLikelihoodFit", *, ax: "Axes | None" = None, level: float = DEFAULT_LEVEL
) -> "Axes":
    """H(t), which is -ln R(t), with its band, beside the Nelson-Aalen or Turnbull estimate.

    The arguments are those of ``probability``.

    Example:
        >>> import wearout as wo
        >>> from matplotlib.figure import Figure
        >>> fit = wo.mle.fit(wo.Weibull(), wo.LifeData(time=[55, 187, 216, 240, 335]))
        >>> wo.plot.cumulative_hazard(fit, ax=Figure().subplots()).get_legend_handles_labels()[1]
        ['MLE', '90% likelihood-ratio band', 'Nelson-Aalen']
    """
    canvas.require_result(fit)
    return curves.cumulative_hazard(fit, ax, checked_level(level))


def prior_and_posterior(fit: "Fit", name: str, *, ax: "Axes | None" = None) -> "Axes":
    """The densities of a quantity, such as "shape", "B10" or "R(1000)", before and after the data.

    A prior much wider than the posterior is shown over the posterior's range alone. The legend
    then says what share of it is in view, and by what factor it is drawn higher.

    Example:
        >>> import wearout as wo
        >>> from matplotlib.figure import Figure
        >>> fit = wo.fit(wo.Weibull(shape=wo.between(1, 3)), wo.LifeData(time=[55, 187, 216]))
        >>> wo.plot.prior_and_posterior(fit, "shape", ax=Figure().subplots()).get_xlabel()
        'shape'
    """
    canvas.require_posterior(fit, "wearout.fit")
    return densities.draw(fit, name, ax)


def trace(fit: "Fit", name: str, *, ax: "Axes | None" = None) -> "Axes":
    """Each chain's draws of a quantity, in order. Chains that have mixed overlap, with no drift.

    Example:
        >>> import wearout as wo
        >>> model, data = wo.Weibull(), wo.LifeData(time=[55, 187, 216])
        >>> ax = wo.plot.trace(wo.fit(model, data, engine="nuts"), "shape")  # doctest: +SKIP
    """
    canvas.require_posterior(fit, _WITH_NUTS)
    return chains.trace(fit, name, ax)


def rank(fit: "Fit", name: str, *, ax: "Axes | None" = None) -> "Axes":
    """For each chain, a histogram of its draws' ranks among all. Chains that have mixed are level.

    Example:
        >>> import wearout as wo
        >>> model, data = wo.Weibull(), wo.LifeData(time=[55, 187, 216])
        >>> ax = wo.plot.rank(wo.fit(model, data, engine="nuts"), "B10")  # doctest: +SKIP
    """
    canvas.require_posterior(fit, _WITH_NUTS)
    return chains.rank(fit, name, ax)
