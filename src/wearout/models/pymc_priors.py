"""Priors as PyMC random variables, in the same unconstrained coordinates as the other engines."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.shape_utils import change_dist_size
from pymc.logprob.transforms import Transform

from wearout.errors import ModelError
from wearout.models.problem import Unknown
from wearout.models.tensor_ops import PYTENSOR
from wearout.ops import Tensor
from wearout.priors.prior import Foreign
from wearout.priors.standard import NormalPrior
from wearout.priors.support import Support

_NATIVE: dict[str, Callable[..., Tensor]] = {
    "lognormal": pm.LogNormal,
    "gamma": pm.Gamma,
    "beta": pm.Beta,
    "uniform": pm.Uniform,
}


class _SupportTransform(Transform):
    """With ``from_inputs``, the ends are the variable's last two parameters, and can be swapped."""

    ndim_supp = 0

    def __init__(self, support: Support, from_inputs: bool = False) -> None:
        self._support, self._from_inputs, self.name = support, from_inputs, support.name

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return self._given(inputs).free(PYTENSOR, value)

    def backward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return self._given(inputs).value(PYTENSOR, value)

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return self._given(inputs).log_jacobian(PYTENSOR, value)

    def _given(self, inputs: tuple[Tensor, ...]) -> Support:
        if not self._from_inputs:
            return self._support
        return replace(self._support, low=inputs[-2], high=inputs[-1])


def unknown_data(unknown: Unknown) -> dict[str, list[float]]:
    """The numbers of the prior; then, under a ceiling, the ends of the range that is sampled."""
    if isinstance(unknown.prior, Foreign):
        return {}
    ends = [unknown.support.low, unknown.support.high] if np.isfinite(unknown.ceiling) else []
    return {f"{unknown.variable}_prior": [*unknown.prior.numbers.values(), *ends]}


def unknown_structure(unknown: Unknown) -> Hashable:
    return unknown.variable, unknown.prior.kind, unknown.support.name, np.isfinite(unknown.ceiling)


def add_unknown(unknown: Unknown, data: Mapping[str, Tensor]) -> Tensor:
    """Add the unknown's variable to the model in context."""
    name, prior, support = unknown.variable, unknown.prior, unknown.support
    if isinstance(prior, Foreign):
        return _add_foreign(unknown, prior)
    ((key, held),) = unknown_data(unknown).items()
    numbers = [data[key][index] for index in range(len(held))]
    capped = np.isfinite(unknown.ceiling)
    transform = _SupportTransform(support, from_inputs=capped or "high" in prior.numbers)
    if isinstance(prior, NormalPrior) and not capped:
        if support.name == "real":
            return pm.Normal(name, *numbers)
        cut = {"lower": support.low, "upper": support.high if support.name == "interval" else None}
        return pm.TruncatedNormal(name, *numbers, **cut, default_transform=transform)
    if prior.kind in _NATIVE and not capped:
        return _NATIVE[prior.kind](name, *numbers, default_transform=transform)
    return _add_custom(unknown, numbers, transform)


def _add_custom(unknown: Unknown, numbers: list[Tensor], transform: Transform) -> Tensor:
    """For a density that PyMC lacks, or whose centre may lie above the unknown's ceiling."""
    prior = unknown.density

    def logp(x: Tensor, *values: Tensor) -> Tensor:
        inside = (x >= values[-2]) & (x <= values[-1])
        return pt.switch(inside, prior.formula(PYTENSOR, x, *values[: len(prior.numbers)]), -np.inf)

    def random(*values: Any, rng: np.random.Generator, size: Any) -> Any:
        current: dict[str, Any] = dict(zip(prior.numbers, map(_scalar, values), strict=False))
        return replace(prior, **current).quantile(rng.uniform(size=size))

    def support_point(variable: Tensor, size: Tensor, *values: Tensor) -> Tensor:
        # The middle of the default prior's range is a cumulative hazard of 1e-9: a poor start.
        middle = transform.backward(np.float64(0), *values)
        start = np.float64(0.5) if prior.default and prior.kind == "power" else middle
        return pt.zeros_like(variable) + start

    return pm.CustomDist(
        unknown.variable,
        *numbers,
        logp=logp,
        random=random,
        support_point=support_point,
        class_name=prior.kind.title(),
        default_transform=transform,
    )


def _scalar(value: Any) -> float:
    return float(np.ravel(value)[0])


def _add_foreign(unknown: Unknown, prior: Foreign) -> Tensor:
    allowed = unknown.allowed
    draws = pm.draw(prior.distribution, draws=4000, random_seed=0)
    if draws.min() < allowed.low or draws.max() > allowed.high:
        raise ModelError(
            f"The prior on {unknown.name}, {prior.spec}, gives values outside {allowed.low:g} to "
            f"{allowed.high:g}. Cut it off with pm.Truncated.dist, or choose another."
        )
    # A copy, because registering renames a variable, and the user's may serve several models.
    variable = change_dist_size(prior.distribution, new_size=(), expand=True)
    options = {}
    if np.isfinite(unknown.ceiling):
        below = draws[draws < unknown.ceiling]
        if not below.size:
            raise ModelError(f"The prior on {unknown.name} lies above the first failure. Lower it.")
        options = {
            "default_transform": _SupportTransform(unknown.support),
            "initval": np.median(below),
        }
    return pm.modelcontext(None).register_rv(variable, unknown.variable, **options)
