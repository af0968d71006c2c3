"""Fitting, and what a fit can do: answer, check itself, compare with the MLE, and be saved."""
