"""Simulated life tests, each analysed as the real one will be."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from wearout import mle
from wearout.arrays import Array
from wearout.data.life import LifeData
from wearout.distributions import Distribution
from wearout.errors import ModelError, NoMaximumError, WearoutError, WearoutWarning
from wearout.models.life import LifeModel
from wearout.posterior.fitting import fit
from wearout.priors.prior import Foreign, Unstated

#: An interval's own noise is then small beside its scatter from test to test.
_DRAWS = 1000


def true_lives(model: LifeModel, size: int, seed: int) -> Distribution:
    """``size`` draws of the distribution that a planning model describes."""
    usable = (n for n, p in model.priors.items() if not isinstance(p, Unstated | Foreign))
    stated = set(map(model._role, usable))
    if missing := [name for name in model.parameter_names if model._role(name) not in stated]:
        raise ModelError(
            f"The planning model has nothing to simulate {' or '.join(missing)} from. Give each "
            "parameter a number, or a prior such as wearout.between(low, high)."
        )
    prior, rng = model._joint_prior(None), np.random.default_rng([seed, 0])
    return prior.at({u.variable: u.density.quantile(rng.random(size)) for u in prior.unknowns})


@dataclass(frozen=True)
class Trials:
    """Test i has the same truth and random numbers at every size, which steadies the search."""

    truths: Distribution
    failing: Array
    time: float
    analysis: LifeModel
    method: str
    quantity: str
    level: float
    min_failures: int
    seed: int

    def widths(self, units: int, count: int) -> Array:
        """Each interval's log ratio: infinite with too few failures, NaN if the analysis fails."""
        from scipy.stats import binom

        uniform = np.random.default_rng([self.seed, 1]).random(count)
        failures = binom.ppf(uniform, units, self.failing[:count]).astype(int)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WearoutWarning)
            return np.array(
                [
                    self._width(self._data(i, units, r)) if r >= self.min_failures else math.inf
                    for i, r in enumerate(failures.tolist())
                ]
            )

    def _data(self, index: int, units: int, failures: int) -> LifeData:
        shares = self.failing[index] * np.random.default_rng([self.seed, 2, index]).random(failures)
        with np.errstate(all="ignore"):
            lives = self.truths.map(lambda x: x[index]).time_at(-np.log1p(-shares))
        if np.any(lives <= 0):
            raise ModelError(
                "The planning model gives lives of 0 or less. Narrow its scatter, or use a family "
                "such as the lognormal."
            )
        rows = failures + (units > failures)
        return LifeData(
            time=np.r_[lives, self.time][:rows],
            failed=np.arange(rows) < failures,
            count=np.r_[np.ones(failures), units - failures][:rows],
        )

    def _width(self, data: LifeData) -> float:
        result = self._analysed(data)
        if result is None:
            return math.nan
        low, high = result.quantity(self.quantity).interval(self.level)
        return math.inf if low <= 0 else math.log(high / low)

    def _analysed(self, data: LifeData) -> Any:
        if self.method != "posterior":
            try:
                return mle.fit(self.analysis, data, bounds=self.method)
            except NoMaximumError:
                return None
        # Never NUTS, which would take seconds for each test.
        try:
            return fit(self.analysis, data, engine="exact")
        except WearoutError:
            result = fit(self.analysis, data, engine="importance", draws=_DRAWS)
        return result if result.diagnostics.ok else None
