"""Maximum likelihood and the other classical methods, as a cross-check on the posterior."""

from wearout.mle.exponential import exact_exponential
from wearout.mle.intervals import turnbull
from wearout.mle.known_shape import weibayes
from wearout.mle.positions import plotting_positions
from wearout.mle.ratio_test import likelihood_ratio_test
from wearout.mle.regression import rank_regression
from wearout.mle.result import fit
from wearout.mle.risk_sets import kaplan_meier, nelson_aalen

__all__ = [
    "exact_exponential",
    "fit",
    "kaplan_meier",
    "likelihood_ratio_test",
    "nelson_aalen",
    "plotting_positions",
    "rank_regression",
    "turnbull",
    "weibayes",
]
