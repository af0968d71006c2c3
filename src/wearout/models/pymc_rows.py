"""An observed PyMC variable whose density and draws are a subject's own formulas."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from wearout.models.tensor_ops import PYTENSOR
from wearout.ops import NUMPY, Tensor


def observe_rows(
    name: str,
    dimension: str,
    parameters: Sequence[Tensor],
    rebuild: Callable[..., Any],
    columns: Sequence[Tensor],
    logp: Callable[..., Tensor],
    draw: Callable[..., Any],
) -> None:
    """Add a variable, observed as the first of ``columns``, to the model in context.

    PyMC hands the parameters back as bare tensors or arrays, so ``rebuild(ops, *parameters)``
    makes the subject again, for ``logp(subject, *columns)`` and
    ``draw(subject, rng, size, *other_columns)``.
    """
    held = len(parameters)

    def log_density(value: Tensor, *inputs: Tensor) -> Tensor:
        return logp(rebuild(PYTENSOR, *inputs[:held]), value, *inputs[held:])

    def random(*inputs: Any, rng: np.random.Generator, size: Any) -> Any:
        shape = np.broadcast_shapes(*map(np.shape, inputs)) if size is None else size
        with np.errstate(all="ignore"):
            return np.asarray(
                draw(rebuild(NUMPY, *inputs[:held]), rng, shape, *inputs[held:]), float
            )

    pm.CustomDist(
        name,
        *(pt.as_tensor(x, dtype="float64") for x in parameters),
        *columns[1:],
        logp=log_density,
        random=random,
        class_name=name.title(),
        observed=columns[0],
        dims=dimension,
    )
