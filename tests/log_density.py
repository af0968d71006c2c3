"""The NumPy log density and its gradient, against the PyMC model's."""

import numpy as np
import pytensor
import pytensor.tensor as pt
from pytest import approx

INTERPRETED = pytensor.compile.Mode(linker="py", optimizer="merge")


def check_log_density(model, data):
    problem, pm_model = model._problem(data), model.to_pymc(data)
    logp = pm_model.logp()
    outputs = [logp, *pt.grad(logp, pm_model.value_vars)]
    compiled = pytensor.function(pm_model.value_vars, outputs, mode=INTERPRETED)
    starts = problem.starting_points()
    centre = starts[problem.log_density(starts).argmax()]
    scales = problem.coordinate_scales()
    for point in centre + scales * np.random.default_rng(1).normal(0, 0.1, (3, len(centre))):
        steps = np.diag(1e-6 * scales)
        slopes = (problem.log_density(point + steps) - problem.log_density(point - steps)) / 2e-6
        with np.errstate(all="ignore"):
            value, *gradient = compiled(*point)
        assert value == approx(problem.log_density(point[None])[0], rel=1e-9)
        assert gradient * scales == approx(slopes, rel=1e-5, abs=1e-6)
