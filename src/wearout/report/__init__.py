"""Plots of results. ``plot`` loads on first use, and matplotlib with it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, submodules=["plot"])
