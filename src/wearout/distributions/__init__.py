"""Life distributions: the formulas alone, with no inference and no input or output."""

from wearout.distributions import builtin as builtin
from wearout.distributions.distribution import Distribution
from wearout.distributions.family import FAMILIES, Family, Spread, family_named

__all__ = ["FAMILIES", "Distribution", "Family", "Spread", "family_named"]
