"""Repairable-system processes: the formulas alone, with no inference and no input or output."""
