"""The maximum-likelihood fit of a model."""

from typing import TYPE_CHECKING, Any

import numpy as np

from wearout.errors import ModelError, NoMaximumError
from wearout.estimates.estimate import DEFAULT_LEVEL
from wearout.estimates.quantity import Quantity, parameter
from wearout.estimates.result import Result
from wearout.mle.bounds import Hill, Maximum
from wearout.mle.estimate import BOUNDS, LikelihoodEstimate, natural_slope, regular_hill
from wearout.mle.existence import obstacle
from wearout.mle.life_surface import LifeCoordinates
from wearout.mle.threshold import ThresholdMaximum
from wearout.models.life import LifeModel, OfLifeModel
from wearout.models.model import Model, require_model
from wearout.text import aligned, quoted, row_text, suggestion

if TYPE_CHECKING:
    import pandas as pd


class MaximumLikelihoodFit(Result):
    """A verified maximum. It answers the same questions as a posterior, with classical bounds.

    Attributes:
        model: The model. Its fixed values were used, and its priors were not.
        data: The table.
        bounds: "likelihood-ratio" or "wald".
        free_parameters: How many parameters were estimated.
        warnings: Sentences on what needs care.
    """

    def __init__(
        self,
        model: Model,
        data: Any,
        maximum: Maximum,
        free_parameters: int,
        bounds: str,
        warnings: tuple[str, ...] = (),
    ) -> None:
        self.model, self.data, self.bounds, self.warnings = model, data, bounds, warnings
        self.free_parameters, self._maximum = free_parameters, maximum

    @property
    def parameters(self) -> dict[str, float]:
        """The estimates, by name."""
        with np.errstate(over="ignore"):
            return {n: float(np.ravel(x)[0]) for n, x in self._maximum.subject.parameters.items()}

    @property
    def log_likelihood(self) -> float:
        """The maximum, with densities per unit of time."""
        return self._maximum.log_likelihood

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * (self.free_parameters - self.log_likelihood)

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with the number of units as the sample size."""
        return self.free_parameters * float(np.log(self.data.units)) - 2 * self.log_likelihood

    @property
    def covariance(self) -> "pd.DataFrame":
        """Of the parameters, from the observed information. It is 0 for those that are fixed."""
        import pandas as pd

        hill, names = regular_hill(self._maximum), list(self.parameters)
        slopes = np.array([natural_slope(hill, parameter(n, positive=False)) for n in names])
        return pd.DataFrame(slopes @ slopes.T, index=names, columns=names)

    def _answer(self, quantity: Quantity) -> LikelihoodEstimate:
        return LikelihoodEstimate(quantity, self._maximum, self.bounds)

    def __repr__(self) -> str:
        rows = [[name, *row_text(row)] for name, row in self._rows(None, DEFAULT_LEVEL).items()]
        return "\n".join(
            [
                f"Maximum-likelihood fit, {self.model.title}. {self.data.describe()}.",
                *aligned([["", "estimate", f"90% {self.bounds} interval"], *rows]),
                f"Log-likelihood {self.log_likelihood:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}",
                *self.warnings,
            ]
        )


class LifeMaximumLikelihoodFit(MaximumLikelihoodFit, OfLifeModel[LikelihoodEstimate]):
    """The maximum-likelihood fit of a life model."""


def fit(model: LifeModel, data: Any, *, bounds: str = BOUNDS[0]) -> LifeMaximumLikelihoodFit:
    """Fit ``model`` by maximum likelihood. Its fixed values hold, and its priors are ignored.

    Args:
        model: Any life model.
        data: A ``LifeData``, a DataFrame or a file.
        bounds: "likelihood-ratio", or "wald", which is set on the log of a positive quantity
            and on the standardised residual of a probability.

    Raises:
        NoMaximumError: If the likelihood has no maximum; the message says why.

    Example:
        >>> import wearout as wo
        >>> data = wo.LifeData(time=[6, 41, 230, 260], failed=[1, 1, 1, 0], count=[1, 1, 1, 4])
        >>> wo.mle.fit(wo.Weibull(), data, bounds="wald").parameter("shape")
        shape = 0.5884 (90% Wald interval 0.2435 to 1.422)
    """
    require_model(model)
    if bounds not in BOUNDS:
        raise ModelError(f"There are no {quoted(bounds)} bounds. {suggestion(bounds, BOUNDS)}")
    table = model._table(data)
    coordinates = LifeCoordinates(model, model._likelihood(table))
    if "threshold" in model.priors:
        _check_threshold(coordinates)
    if (coordinates.size or coordinates.free_threshold) and (reason := obstacle(coordinates)):
        raise NoMaximumError(reason)
    if coordinates.free_threshold:
        found = ThresholdMaximum(coordinates)
        size, notes = coordinates.size + 1, tuple(found.warnings)
        return LifeMaximumLikelihoodFit(model, table, found, size, bounds, notes)
    surface = coordinates.surface(coordinates.threshold)
    peak = surface.climb()
    if not peak.converged:
        raise NoMaximumError(
            "The likelihood has no maximum: it is flat, or keeps rising, as a parameter runs off "
            "to 0 or infinity. Fix a parameter, give it a prior, or try another distribution."
        )
    return LifeMaximumLikelihoodFit(model, table, Hill(surface, peak), coordinates.size, bounds)


def _check_threshold(coordinates: LifeCoordinates) -> None:
    anchor, threshold = coordinates.anchor, coordinates.threshold
    if threshold is not None and threshold >= coordinates.first_failure:
        raise ModelError(
            f"The threshold, {threshold:g}, is not below the first failure, at "
            f"{coordinates.first_failure:g}. No unit can fail before the threshold; lower it."
        )
    if anchor is not None and anchor.name != coordinates.family.location and threshold != 0:
        raise ModelError(
            f"A fixed {anchor.name} could contradict the threshold. Fix "
            f"{coordinates.family.location} instead."
        )
