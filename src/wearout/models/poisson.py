"""The Poisson processes, in which a repair leaves a system as it was just before it failed."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.errors import ModelError, WearoutError
from wearout.estimates.arguments import one_time, positive_times
from wearout.models.poisson_likelihood import PoissonLikelihood, TrialLikelihood
from wearout.models.poisson_prior import AT_THE_END, PoissonPrior
from wearout.models.repair import RepairModel
from wearout.priors.prior import Prior
from wearout.priors.support import POSITIVE, REAL, Support
from wearout.processes import simulation, trends
from wearout.processes.poisson import PoissonProcess
from wearout.text import quoted, suggestion


class PoissonModel(RepairModel):
    """Each prior is a keyword. A number fixes the quantity, and what is left out gets the default.

    The prior on the level goes on one of: the level's own parameter; ``expected_failures``, the
    mean count of one system from new to the latest end of observation; ``watched_failures``, the
    same from the earliest start; or ``mtbf``, at that end.
    """

    _trend: trends.Trend
    _name: ClassVar[str]
    _title: ClassVar[str]

    def __init__(self, *, description: str = "", **priors: Any) -> None:
        super().__init__(priors, description)

    @property
    def name(self) -> str:
        return self._name

    @property
    def title(self) -> str:
        return self._title

    @property
    def parameter_names(self) -> tuple[str, ...]:
        level, form = (self._trend.level_name,), self._trend.form_names
        return form + level if level == ("scale",) else level + form

    def _role(self, name: str) -> str:
        return "level" if name in (self._trend.level_name, *AT_THE_END) else name

    def _quantity(self, name: str) -> tuple[str, Support]:
        word, choices = str(name).strip().lower(), (*self.parameter_names, *AT_THE_END)
        if word not in choices:
            raise ModelError(
                f"The {self.title} has no quantity {quoted(name)} to put a prior on. "
                f"{suggestion(name, choices)}"
            )
        return word, REAL if word == "trend" else POSITIVE

    def _joint_prior(
        self, table: RepairData | None, priors: Mapping[str, Prior] | None = None
    ) -> PoissonPrior:
        stated = self._priors if priors is None else priors
        return PoissonPrior(self._trend, stated, table, self._settings)

    def _likelihood(self, table: RepairData) -> PoissonLikelihood:
        if table.totals_only and self._trend is not trends.CONSTANT:
            raise ModelError(
                f"Totals say nothing of when the failures came, so they cannot fit a {self.title}. "
                "Use the HPP, or give the failure times."
            )
        change = self._settings.get("change_at")
        if change is not None and not table.start < change < table.end:
            raise ModelError(
                f"The change of slope, at {change:g}, is not inside the observed time, which ends "
                f"at {table.end:g}. Correct it."
            )
        return PoissonLikelihood(table)

    def _simulate(
        self, process: PoissonProcess, ends: Array, rng: np.random.Generator
    ) -> tuple[NDArray[np.intp], Array]:
        return simulation.poisson_failures(process, ends, rng)


class HPP(PoissonModel):
    """Failures at a constant ``rate``: the homogeneous Poisson process.

    With a gamma or the default prior, the posterior is exact. ``PoissonModel`` explains the priors.

    Example:
        >>> import wearout as wo
        >>> data = wo.RepairData.from_totals(failures=2, time=1909)
        >>> wo.fit(wo.HPP(rate="gamma(2, 1400)"), data).mtbf()
        mtbf = 901.1 (90% credible interval 426.8 to 2422)
    """

    _name, _title = "hpp", "constant-rate process (HPP)"
    _trend, _ageless = trends.CONSTANT, True


class PowerLaw(PoissonModel):
    """M(t) = (t / scale)^shape failures are expected by age t: the Crow-AMSAA or Duane model.

    A shape below 1 is improvement. With ``change_at``, the exponent is ``shape_after`` after that
    age, and M has no jump there. ``PoissonModel`` explains the priors.

    Example:
        >>> import wearout as wo
        >>> round(wo.PowerLaw(shape=0.5, scale=10).mtbf(1000))
        200
    """

    _name, _title = "power-law", "power-law process"
    _trend: trends.Trend = trends.POWER
    _standard_answers = ("growth_rate", "expected_failures", "cumulative_mtbf", "mtbf")

    def __init__(
        self, *, change_at: float | None = None, description: str = "", **priors: Any
    ) -> None:
        if change_at is not None:
            self._trend = trends.BROKEN_POWER
            self._settings = {"change_at": one_time(change_at, "age of the change")}
        super().__init__(description=description, **priors)

    @property
    def title(self) -> str:
        change = self._settings.get("change_at")
        return self._title + (f" with a change at {change:g}" if change else "")


class LogLinear(PoissonModel):
    """The intensity at age t is initial_rate x exp(trend x t): the Cox-Lewis model.

    A trend below 0 is improvement. ``PoissonModel`` explains the priors.

    Example:
        >>> import wearout as wo
        >>> round(wo.LogLinear(initial_rate=0.01, trend=-0.001).mtbf(1000))
        272
    """

    _name, _title = "log-linear", "log-linear process"
    _trend = trends.EXPONENTIAL
    _standard_answers = ("expected_failures", "cumulative_mtbf", "mtbf")


class OneShot(PoissonModel):
    """Power-law growth of a one-shot device, whose time is the cumulative number of trials.

    Each counted window is one configuration. Its failures are binomial, with the probability that
    makes (trials / scale)^shape failures expected so far. ``PoissonModel`` explains the priors.

    Example:
        >>> import wearout as wo
        >>> data = wo.RepairData.from_counts(ends=[14, 33, 48, 68], counts=[5, 3, 4, 4])
        >>> round(wo.mle.fit(wo.OneShot(), data).trial_reliability(68, since=48).estimate, 4)
        0.8096
    """

    _name, _title = "one-shot", "one-shot growth model"
    _trend = trends.POWER
    _standard_answers = ("growth_rate", "trial_reliability")

    def simulate(
        self,
        end: ArrayLike,
        *,
        systems: int | None = None,
        seed: int | np.random.Generator | None = 0,
    ) -> RepairData:
        """Simulated trials of one programme, whose configurations end at the trials ``end``."""
        ends = positive_times(end, "end").ravel()
        empty = TrialLikelihood(RepairData.from_counts(ends, 0 * ends)).table.windows
        with np.errstate(all="ignore"):
            risk = np.exp(self._known().log_mean(empty.start, empty.end)) / (
                empty.end - empty.start
            )
        if systems not in (None, 1) or risk.max() > 1:
            raise WearoutError(
                "Simulate one programme, with parameters that imply at most one failure per trial."
            )
        counts = np.random.default_rng(seed).binomial((empty.end - empty.start).astype(int), risk)
        return RepairData.from_counts(
            ends, counts, notes=[f"These trials are simulated, from {self!r}."]
        )

    def _likelihood(self, table: RepairData) -> TrialLikelihood:
        super()._likelihood(table)
        return TrialLikelihood(table)
