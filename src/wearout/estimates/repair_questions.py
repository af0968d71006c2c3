"""The questions about a repairable system that a known process, a posterior and an MLE answer."""

import re
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wearout.arrays import Array
from wearout.errors import WearoutError
from wearout.estimates.arguments import label, paired, positive_times, times
from wearout.estimates.quantity import Quantity, unchanged
from wearout.estimates.questions import Answer, Questions
from wearout.processes.poisson import PoissonProcess
from wearout.text import quoted, suggestion

_AT_AN_AGE = (
    "mtbf",
    "cumulative_mtbf",
    "intensity",
    "cumulative_intensity",
    "expected_failures",
    "trial_reliability",
)


class RepairQuestions(Questions[Answer]):
    """Each is about one system. An ``age`` left out is the latest end of observation."""

    @property
    @abstractmethod
    def _process_model(self) -> Any:
        """The ``RepairModel``."""

    @property
    def _latest_age(self) -> float | None:
        return None

    @property
    def standard_quantities(self) -> tuple[str, ...]:
        return (*self.parameter_names, *self._process_model._standard_answers)

    def quantity(self, name: str) -> Answer:
        """A quantity by name: a parameter, or a question such as mtbf, mtbf(2000) or R(100)."""
        asks: dict[str, Callable[..., Answer]] = {word: getattr(self, word) for word in _AT_AN_AGE}
        if (name := str(name)) in self.parameter_names:
            return self.parameter(name)
        if name in asks or name == "growth_rate":
            return getattr(self, name)()
        asks |= {"R": self.reliability, "time_to_mtbf": self.time_to_mtbf}
        if (match := re.fullmatch(r"(\w+)\((.+)\)", name)) and match[1] in asks:
            return asks[match[1]](match[2])
        choices = (*self.parameter_names, "growth_rate", *_AT_AN_AGE, "R(100)", "time_to_mtbf(500)")
        raise WearoutError(f"There is no quantity {quoted(name)}. {suggestion(name, choices)}")

    def mtbf(self, age: ArrayLike | None = None) -> Answer:
        """The instantaneous MTBF, one over the intensity.

        Under renewal or imperfect repair, it is the mean time to the next failure after a repair
        at ``age``.
        """
        return self._at("mtbf", lambda p, t: p.log_mtbf(t), "time", age, poisson=False)

    def cumulative_mtbf(self, age: ArrayLike | None = None) -> Answer:
        """``age`` over the failures expected by then. It lags the MTBF of a changing system."""
        return self._at("cumulative_mtbf", lambda p, t: np.log(t) - p.log_mean(0.0, t), "time", age)

    def intensity(self, age: ArrayLike | None = None) -> Answer:
        """The rate at which failures occur."""
        return self._at("intensity", PoissonProcess.log_intensity, "rate", age)

    def cumulative_intensity(self, age: ArrayLike | None = None) -> Answer:
        """The failures expected by ``age``, over ``age``."""
        name = "cumulative_intensity"
        return self._at(name, lambda p, t: p.log_mean(0.0, t) - np.log(t), "rate", age)

    def expected_failures(self, age: ArrayLike | None = None) -> Answer:
        """M, the mean number of failures from new to ``age``. It is a mean, not a forecast."""
        return self._at("expected_failures", lambda p, t: p.log_mean(0.0, t), "rate", age)

    def reliability(self, mission: ArrayLike, *, age: ArrayLike | None = None) -> Answer:
        """The probability of no failure in ``mission``, from ``age``, with the trend continuing.

        Under renewal or imperfect repair, the mission starts just after a repair.
        """
        length, start = paired(times(mission, "mission"), self._age(age, times))
        name = (
            label("R({})", length) if age is None else label("R({} more | age {})", length, start)
        )
        quantity = Quantity(
            name,
            lambda process, m, t: -np.log(process.hazard_over(m, t)),
            lambda x: np.exp(-np.exp(-x)),
            "probability",
            (length, start),
        )
        return self._answer(quantity)

    def growth_rate(self) -> Answer:
        """Duane's slope, 1 - shape: positive while the system improves."""
        if self._process_model.name not in ("power-law", "one-shot"):
            raise WearoutError("Only a power law has a growth rate. Fit wearout.PowerLaw.")
        last = self._process_model._trend.form_names[-1]
        return self._answer(
            Quantity(
                "growth_rate", lambda p: -np.log(p.form[last]), lambda x: -np.expm1(-x), "rate"
            )
        )

    def time_to_mtbf(self, goal: ArrayLike) -> Answer:
        """The further time until the MTBF reaches ``goal``, if the trend continues.

        It is 0 if the goal is met already, and infinite if the system is not improving.
        """
        self._require_poisson("time_to_mtbf")
        target, now = positive_times(goal, "goal"), self._age(None, positive_times)

        def wait(process: PoissonProcess, target: Array) -> Array:
            short = np.log(target) + process.log_intensity(now)
            return np.where(short <= 0, 0, process.trend.wait_for(now, short, process.form))

        name = label("time_to_mtbf({})", target)
        return self._answer(Quantity(name, wait, unchanged, "time", (target,)))

    def trial_reliability(
        self, trial: ArrayLike | None = None, *, since: ArrayLike | None = None
    ) -> Answer:
        """Where time counts one-shot trials: the probability of success at ``trial``.

        With ``since``, it is the average over the trials after that one, as in a configuration.
        A process can imply more than one failure per trial, and the answer is then 0.
        """
        self._require_poisson("trial_reliability")
        last = self._age(trial, positive_times)
        first, last = paired(last if since is None else times(since, "trial"), last)
        if since is not None and (first >= last).any():
            raise WearoutError("since must be an earlier trial than the one asked about.")

        def working(process: PoissonProcess, first: Array, last: Array) -> Array:
            if since is None:
                return -process.log_intensity(last)
            return np.log(last - first) - process.log_mean(first, last)

        name = "trial_reliability" if trial is None else label("trial_reliability({})", last)
        name = name if since is None else label("trial_reliability({} to {})", first, last)
        return self._answer(Quantity(name, working, _one_less, "probability", (first, last)))

    def _at(
        self, word: str, log_value: Callable[..., Any], kind: Any, age: Any, *, poisson: bool = True
    ) -> Answer:
        if poisson:
            self._require_poisson(word)
        if age is None and word == "expected_failures" and self._latest_age is None:
            raise WearoutError("Give the age by which the failures are expected.")
        at = self._age(age, positive_times)
        name = word if age is None else label(word + "({})", at)
        return self._answer(Quantity(name, log_value, np.exp, kind, (at,)))

    def _age(self, age: ArrayLike | None, checked: Callable[..., Array]) -> Array:
        if age is None and self._latest_age is None and not self._process_model._ageless:
            raise WearoutError("This process changes with age, and there are no data. Give an age.")
        return checked((self._latest_age or 1.0) if age is None else age, "age")

    def _require_poisson(self, question: str) -> None:
        if self._process_model._trend is None:
            raise WearoutError(
                f"{question} is a question for a Poisson process. Under renewal or imperfect "
                "repair, ask for mtbf, reliability or predict_failures."
            )


def _one_less(minus_log_rate: Array) -> Array:
    return np.maximum(-np.expm1(-minus_log_rate), 0)
