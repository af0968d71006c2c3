"""The observed variable of a life model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from wearout.distributions import Distribution
from wearout.models.censoring import LOG_PROBABILITY, PYMC_COLUMNS, Span
from wearout.models.tensor_ops import PYTENSOR
from wearout.ops import Tensor


def observe_lives(
    subject: Distribution, data: Mapping[str, Tensor], kinds: tuple[tuple[Span, ...], ...]
) -> None:
    """Add ``life``: each row's log density, counts included. A draw is an uncensored life."""
    family = subject.family
    parameters = [subject.location, subject.spread, subject.threshold]
    parameters = [pt.as_tensor(x, dtype="float64") for x in parameters if x is not None]
    columns = [name for name in ("count", *PYMC_COLUMNS[0], *PYMC_COLUMNS[1]) if name != "time"]

    def logp(time: Tensor, *inputs: Tensor) -> Tensor:
        held, table = inputs[: len(parameters)], inputs[len(parameters) :]
        distribution = Distribution(family, *held, ops=PYTENSOR)  # type: ignore[misc]
        row = dict(zip(columns, table, strict=True), time=time)
        seen, visible = (
            _log_probability(distribution, present, *(row[name] for name in names))
            for present, names in zip(kinds, PYMC_COLUMNS, strict=True)
        )
        return row["count"] * (seen - visible)

    def random(*inputs: Any, rng: np.random.Generator, size: Any) -> Any:
        shape = np.broadcast_shapes(*map(np.shape, inputs)) if size is None else size
        with np.errstate(all="ignore"):
            distribution = Distribution(family, *inputs[: len(parameters)])
            return distribution.time_at(rng.standard_exponential(shape))

    pm.CustomDist(
        "life",
        *parameters,
        *(data[name] for name in columns),
        logp=logp,
        random=random,
        class_name="Life",
        observed=data["time"],
        dims="row",
    )


def _log_probability(
    distribution: Distribution, present: tuple[Span, ...], kind: Tensor, start: Tensor, end: Tensor
) -> Tensor:
    # Only the kinds of row in the data are compiled. Any other, swapped in later, gives NaN.
    total = PYTENSOR.where(pt.eq(kind, int(Span.ANY)), 0.0, np.nan)
    for span in present:
        mine = pt.eq(kind, int(span))
        # Other rows borrow the times of one of these, so that their unused gradient is finite.
        first = pt.argmax(mine)
        times = (pt.switch(mine, time, time[first]) for time in (start, end))
        total = pt.switch(mine, LOG_PROBABILITY[span](distribution, *times), total)
    return total
