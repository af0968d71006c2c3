"""The joint prior of a Poisson process: what was stated, with the defaults settled."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from wearout.data.repairs import RepairData
from wearout.errors import ModelError
from wearout.models.problem import JointPrior, Unknown, Values
from wearout.ops import NUMPY, Ops, Tensor
from wearout.priors import repair_defaults
from wearout.priors.prior import Fixed, Prior, Unstated
from wearout.priors.standard import GammaPrior, gamma_posterior
from wearout.priors.support import POSITIVE, REAL
from wearout.processes.poisson import PoissonProcess
from wearout.processes.trends import CONSTANT, Trend

#: The mean count from the earliest age watched to the latest, which the data always pin down.
WATCHED = "watched_failures"
#: The quantities, up to the latest end of observation, on which the prior on the level can go.
AT_THE_END = ("expected_failures", "mtbf", WATCHED)
_START, _END = "start_of_observation", "end_of_observation"


def placed(
    process: PoissonProcess, anchor: str, value: Tensor, start: Tensor, end: Tensor
) -> PoissonProcess:
    """``process``, whose level is 0, with the level at which ``anchor`` equals ``value``."""
    ops = process.ops
    if anchor in ("expected_failures", WATCHED):
        first = start if anchor == WATCHED else 0 * end
        return replace(process, level=ops.log(value) - process.log_mean(first, end))
    if anchor == "mtbf":
        return replace(process, level=-ops.log(value) - process.log_intensity(end))
    return replace(process, level=process.trend.level_from(ops, value, process.form))


class PoissonPrior(JointPrior):
    def __init__(
        self,
        trend: Trend,
        stated: Mapping[str, Prior],
        data: RepairData | None,
        settings: Mapping[str, float],
    ) -> None:
        given = {name: p for name, p in stated.items() if not isinstance(p, Unstated)}
        self.trend, self._data = trend, data
        # A default on the count since new would reward trends with failures before a late start.
        default = WATCHED if data is not None and data.start else "expected_failures"
        self.anchor = next((n for n in given if n not in trend.form_names), default)
        priors: dict[str, Prior] = {}
        for name in (*trend.form_names, self.anchor):
            prior = given[name] if name in given else self._default(name, self.anchor not in given)
            priors[name] = prior.on(name, REAL if name == "trend" else POSITIVE)
        self.priors, self.structure = priors, (trend, self.anchor)
        self.scatter = ("shape", -1) if "shape" in priors else None
        self.unknowns = tuple(
            Unknown(name, name, prior, REAL if name == "trend" else POSITIVE)
            for name, prior in priors.items()
            if not isinstance(prior, Fixed)
        )
        self.constants = {n: p.value for n, p in priors.items() if isinstance(p, Fixed)} | dict(
            settings
        )
        if self.anchor in AT_THE_END:
            ageless = trend is CONSTANT and self.anchor == "mtbf"
            self.constants |= {_END: 1.0 if ageless else self._needed_data(self.anchor).end}
        if self.anchor == WATCHED:
            self.constants |= {_START: self._needed_data(self.anchor).start}

    def subject(self, ops: Ops, values: Mapping[str, Tensor]) -> PoissonProcess:
        form = {n: values[n] for n in (*self.trend.form_names, "change_at") if n in values}
        level = values[self.anchor]
        return placed(
            PoissonProcess(self.trend, 0.0, form, ops),
            self.anchor,
            level,
            values.get(_START),
            values.get(_END),
        )

    def guesses(self, table: RepairData) -> Values:
        steps = np.array([-2.0, -1, 0, 0.5, 1, 2])
        form = {
            n: 2 * steps / (table.end - table.start) if n == "trend" else np.exp(steps)
            for n in self.trend.form_names
        }
        unit = PoissonProcess(self.trend, np.zeros(len(steps)), form | dict(self.constants))
        # As many failures by the end as the average rate gives; fewer, if they are one-shot trials.
        mean = (
            (table.failures + 0.5)
            * (table.end - table.start)
            / table.total_time
            * np.where(steps, 1, 0.9)
        )
        with np.errstate(all="ignore"):
            process = replace(unit, level=np.log(mean) - unit.log_mean(table.start, table.end))
            read = {
                WATCHED: mean,
                "expected_failures": np.exp(process.log_mean(0.0, table.end)),
                "mtbf": np.exp(process.log_mtbf(table.end)),
            }
            return form | {self.anchor: (process.parameters | read)[self.anchor]}

    def conjugate(self, table: RepairData) -> GammaPrior | None:
        if self.trend is not CONSTANT or self.anchor == "mtbf":
            return None
        exposure = table.total_time / (
            self.constants.get(_END, 1.0) - self.constants.get(_START, 0.0)
        )
        return gamma_posterior(self.priors[self.anchor], table.failures, exposure)

    def wide_pull(self, subject: PoissonProcess) -> Tensor:
        total, data = 0.0, self._needed_data("the level")
        for name in self.trend.form_names:
            value = subject.form[name] if name == "trend" else NUMPY.log(subject.form[name])
            total = total + (value / repair_defaults.wide(name, data).sigma) ** 2 / 2
        return total

    def _default(self, name: str, level_is_default: bool) -> Prior:
        if name == self.anchor:
            return repair_defaults.expected_failures(self._needed_data("the level"))
        if name == "trend":
            return repair_defaults.wide(name, self._needed_data(name))
        if level_is_default and name == self.trend.form_names[-1]:
            return repair_defaults.shape_beside_level(self._needed_data("the level"))
        return repair_defaults.wide(name, None)

    def _needed_data(self, name: str) -> RepairData:
        if self._data is None:
            raise ModelError(
                f"The prior on {name} depends on when observation ended. Pass the data too, or "
                "state priors on the parameters themselves."
            )
        return self._data
