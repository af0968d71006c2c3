"""Priors, as data. Each may also be written as text: ``"gamma(2, 1400)"``.

Example:
    >>> import wearout as wo
    >>> wo.Weibull(shape=wo.priors.uniform(1, 4), scale="loguniform(100, 1e5)")
    Weibull(shape='uniform(1,4)', scale='loguniform(100,100000)')
"""

from wearout.priors.elicitation import Between as between
from wearout.priors.elicitation import EarlierTrials as trials
from wearout.priors.rates import EarlierTest as earlier
from wearout.priors.rates import MtbfPrior as mtbf_prior
from wearout.priors.rates import MtbfQuantiles as mtbf_quantiles
from wearout.priors.standard import BetaPrior as beta
from wearout.priors.standard import GammaPrior as gamma
from wearout.priors.standard import LognormalPrior as lognormal
from wearout.priors.standard import LogUniformPrior as loguniform
from wearout.priors.standard import NormalPrior as normal
from wearout.priors.standard import UniformPrior as uniform

__all__ = [
    "beta",
    "between",
    "earlier",
    "gamma",
    "lognormal",
    "loguniform",
    "mtbf_prior",
    "mtbf_quantiles",
    "normal",
    "trials",
    "uniform",
]
