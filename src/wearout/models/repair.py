"""What every model of a repairable system offers."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearout.arrays import Array, Numbers, plain
from wearout.data.life import LifeData
from wearout.data.repairs import RepairData
from wearout.errors import ModelError, WearoutError
from wearout.estimates.arguments import positive_times
from wearout.estimates.quantity import Quantity
from wearout.estimates.questions import Answer
from wearout.estimates.repair_questions import RepairQuestions
from wearout.models.model import Model
from wearout.processes.trends import Trend


class RepairModel(Model, RepairQuestions[Numbers]):
    """A process with priors. With every parameter fixed it is a calculator, and can simulate."""

    #: None unless it is a Poisson process.
    _trend: Trend | None = None
    #: Whether answers are the same at every age.
    _ageless: ClassVar[bool] = False
    _standard_answers: ClassVar[tuple[str, ...]] = ("mtbf",)

    def simulate(
        self,
        end: ArrayLike,
        *,
        systems: int | None = None,
        seed: int | np.random.Generator | None = 0,
    ) -> RepairData:
        """Simulated failures of systems watched from new until ``end``, one for all or each.

        The seed is fixed unless you pass another, or None for a fresh one.

        Example:
            >>> import wearout as wo
            >>> wo.PowerLaw(shape=0.6, scale=10).simulate(1000, systems=3).units
            3
        """
        ends = positive_times(end, "end").ravel()
        if systems is not None:
            if (
                not isinstance(systems, int | np.integer)
                or systems < 1
                or len(ends) not in (1, systems)
            ):
                raise WearoutError("Give a whole number of systems, with one end or one for each.")
            ends = np.broadcast_to(ends, systems)
        with np.errstate(all="ignore"):
            system, ages = self._simulate(self._known(), ends, np.random.default_rng(seed))
        return RepairData.from_times(
            ages,
            system=system + 1,
            end=dict(enumerate(ends.tolist(), start=1)),
            notes=[f"These failures are simulated, from {self!r}."],
        )

    @abstractmethod
    def _simulate(
        self, process: Any, ends: Array, rng: np.random.Generator
    ) -> tuple[NDArray[np.intp], Array]: ...

    @property
    def _process_model(self) -> "RepairModel":
        return self

    def _answer(self, quantity: Quantity) -> Numbers:
        return plain(quantity.value(quantity.working(self._known(), 1))[0])

    def _table(self, data: Any) -> RepairData:
        return as_repair_data(data)


class OfRepairModel(RepairQuestions[Answer]):
    """A result that answers the repair questions for its ``model`` and its ``data``."""

    model: Any
    data: Any

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self.model.parameter_names

    @property
    def _process_model(self) -> RepairModel:
        return self.model

    @property
    def _latest_age(self) -> float | None:
        return None if self.data is None else self.data.end


def as_repair_data(data: Any) -> RepairData:
    """``data`` itself, or what ``read_repairs`` makes of a DataFrame or a path."""
    if isinstance(data, RepairData):
        return data
    if isinstance(data, LifeData):
        raise ModelError("These are lives, not repairs. Read them with wearout.read_repairs.")
    from wearout.data.read_repairs import read_repairs

    return read_repairs(data)
