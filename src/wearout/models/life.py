"""Life models: a distribution with what is known of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wearout.arrays import Array, Numbers, plain
from wearout.data.life import LifeData
from wearout.data.repairs import RepairData
from wearout.distributions import Family, family_named
from wearout.errors import ModelError
from wearout.estimates.quantity import Quantity
from wearout.estimates.questions import Answer, LifeQuestions
from wearout.models.anchors import Anchor
from wearout.models.censoring import LifeLikelihood
from wearout.models.life_prior import LifePrior
from wearout.models.model import Model
from wearout.priors.prior import Prior
from wearout.priors.support import POSITIVE, Support
from wearout.text import quoted, suggestion


class LifeModel(Model, LifeQuestions[Numbers]):
    """A life distribution of any registered family, with priors.

    Each prior is a keyword, or an entry of ``priors`` if its name is no Python word. It goes on
    the shape or sigma; on one of the location parameter, ``mean_life``, a B-life such as ``B10``,
    or ``R(1000)``; or on ``threshold``, an age before which nothing fails. A number fixes the
    quantity, and what is left out gets the default. ``threshold=True`` adds a threshold with the
    default prior.

    With every parameter fixed, the model is a calculator that answers with plain numbers.

    Example:
        >>> import wearout as wo
        >>> model = wo.LifeModel("weibull", shape=2, priors={"R(1000)": wo.between(0.9, 0.99)})
        >>> round(wo.LifeModel("weibull", shape=1.5, scale=8000).reliability(4000), 4)
        0.7022
    """

    def __init__(
        self,
        family: str,
        *,
        priors: Mapping[str, Any] | None = None,
        description: str = "",
        **named: Any,
    ) -> None:
        self._family = family_named(family)
        if twice := named.keys() & (priors or {}).keys():
            raise ModelError(f"{min(twice)} has two priors. Keep one.")
        super().__init__({**named, **(priors or {})}, description)

    @property
    def family(self) -> Family:
        return self._family

    @property
    def name(self) -> str:
        return self._family.name

    @property
    def title(self) -> str:
        return self._family.title + (" with a threshold" if "threshold" in self._priors else "")

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self._family.parameters + (("threshold",) if "threshold" in self._priors else ())

    def random_lives(self, size: int, *, seed: int | np.random.Generator | None = 0) -> Array:
        """Simulated lives. The seed is fixed unless you pass another, or None for a fresh one.

        Example:
            >>> import wearout as wo
            >>> wo.Weibull(shape=2, scale=1000).random_lives(5, seed=1).shape
            (5,)
        """
        if not isinstance(size, int | np.integer) or size < 0:
            raise ModelError(f"The size is {quoted(size)}. Give a whole number of lives.")
        return self._known().time_at(np.random.default_rng(seed).standard_exponential(size))

    def _answer(self, quantity: Quantity) -> Numbers:
        return plain(quantity.value(quantity.working(self._known(), 1))[0])

    def _role(self, name: str) -> str:
        return "life" if Anchor.named(name, self._family) else name

    def _quantity(self, name: str) -> tuple[str, Support]:
        family, word = self._family, str(name).strip().lower()
        if anchor := Anchor.named(word, family):
            return anchor.name, anchor.allowed
        names = family.parameters + (("threshold",) if family.log_time else ())
        if word in names:
            return word, POSITIVE
        choices = (*names, *["mean_life"] * family.finite_mean, "B10", "R(1000)")
        raise ModelError(
            f"The {family.title} model has no quantity {quoted(name)} to put a prior on. "
            f"{suggestion(name, choices)} B and R take any number."
        )

    def _table(self, data: Any) -> LifeData:
        return as_life_data(data)

    def _joint_prior(
        self, table: LifeData | None, priors: Mapping[str, Prior] | None = None
    ) -> LifePrior:
        return LifePrior(self._family, self._priors if priors is None else priors, table)

    def _likelihood(self, table: LifeData) -> LifeLikelihood:
        smooth = "threshold" not in self._priors
        return LifeLikelihood(table, smooth=smooth, log_time=self._family.log_time)

    def _arguments(self) -> list[str]:
        return [repr(self.name)] * (type(self) is LifeModel) + super()._arguments()


class OfLifeModel(LifeQuestions[Answer]):
    """A result that answers the life questions for its ``model``."""

    model: Any

    @property
    def family(self) -> Family:
        return self.model.family

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self.model.parameter_names


def as_life_data(data: Any) -> LifeData:
    """``data`` itself, or what ``read_life`` makes of a DataFrame or a path."""
    if isinstance(data, LifeData):
        return data
    if isinstance(data, RepairData):
        raise ModelError(
            "Repairs are not a sample of lives. Fit a process, such as wearout.PowerLaw() or "
            "wearout.Renewal(wearout.Weibull())."
        )
    from wearout.data.read_life import read_life

    return read_life(data)
