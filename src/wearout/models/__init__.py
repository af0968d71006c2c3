"""The PyMC model factories, which join formulas, priors and data."""
