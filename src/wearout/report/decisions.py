"""The chart of a sequential test: its decision lines, and the path of its results."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from wearout.arrays import Array
from wearout.demonstration.sentences import chance
from wearout.demonstration.sequential_result import SequentialTest
from wearout.errors import WearoutError
from wearout.estimates.arguments import times
from wearout.report import canvas, ticks
from wearout.report.canvas import ALARM, DATA, FORECAST, PRIOR
from wearout.text import quoted


def draw(test: Any, ax: Axes | None, failed_at: Any, length: Any) -> Axes:
    if not isinstance(test, SequentialTest):
        raise WearoutError(
            f"Cannot plot {quoted(test)}. Pass a sequential test, such as one from "
            "wearout.demonstration.sequential_mtbf."
        )
    failures, so_far = _results(test, failed_at, length)
    end = max(test.lines()["reject"][0][-1], 1.05 * (so_far or 0))
    lines, ax = test.lines(end), canvas.axes(ax)
    top = 1.1 * max(lines["reject"][1].max(), len(failures))
    for name, colour, edge, style in ("reject", ALARM, top, "--"), ("accept", FORECAST, 0, "-"):
        ax.plot(*lines[name], style, color=colour, label=name.capitalize())
        ax.fill_between(*lines[name], edge, color=colour, alpha=0.1, linewidth=0)
    if test.max_length is not None:
        words = f"Truncated at {_number(test.max_length)}, or at failure {test.max_failures:,}"
        ax.axvline(test.max_length, color=PRIOR, linestyle=":", label=words)
    if so_far is not None:
        x, y = np.r_[0, failures, so_far], np.r_[np.arange(len(failures) + 1), len(failures)]
        ax.step(x, y, where="post", color=DATA, label="Results so far", clip_on=False)
        decision, at, count = _first_decision(test, failures, so_far)
        words = f"{decision} at {_number(at)}, with {count:,} failure{'s' * (count != 1)}"
        ax.plot([at], [count], "o", color=DATA, label=words, clip_on=False)
    ax.set(xlim=(0, 1.03 * end), ylim=(0, top))
    ticks.number_axis(ax.xaxis)
    ax.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    risks = chance(test.true_producer_risk), chance(test.true_consumer_risk)
    title = "Sequential test of {}\nProducer's risk {}, consumer's risk {}{}".format(
        contrast(test), *risks, approximation(test)
    )
    return canvas.label(ax, title, (test.x_label, test.y_label), loc="upper left")


def contrast(test: SequentialTest) -> str:
    return f"{test._measure} {test.good:,.15g} against {test.bad:,.15g}"


def approximation(test: SequentialTest) -> str:
    return " (Wald's approximation)" * (test.method == "wald")


def _number(length: float) -> str:
    return ticks.number_text(float(f"{length:.7g}"))


def _results(test: SequentialTest, failed_at: Any, length: Any) -> tuple[Array, float | None]:
    failures = np.sort(np.ravel(times(failed_at, "length"))) if np.size(failed_at) else np.zeros(0)
    if length is None and not failures.size:
        return failures, None
    so_far = failures[-1] if length is None else times(length, "length")
    if np.ndim(so_far) or (failures > so_far).any():
        raise WearoutError("The length so far must be one number, no less than the last failure's.")
    whole = not (np.r_[failures, so_far] % 1).any()
    if test._rule.discrete and not (whole and np.diff(failures, prepend=0).all()):
        raise WearoutError(
            "A pass/fail test counts units. Give each failed unit's place once, counting from 1."
        )
    return failures, float(so_far)


def _first_decision(test: SequentialTest, failures: Array, so_far: float) -> tuple[str, float, int]:
    """The first line that the path meets ends the test, whatever came after it."""
    rule = test._rule
    for before, at in enumerate(failures):
        if (accepted := rule.accepts_from(before)) <= at - rule.discrete:
            return "Accepted", accepted, before
        if at <= rule.rejects_until(before + 1):
            return "Rejected", at, before + 1
    accepted = rule.accepts_from(len(failures))
    return "Accepted" if accepted <= so_far else "Undecided", min(accepted, so_far), len(failures)
