"""The operating characteristic: the chance that a test passes, against the truth."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from wearout.arrays import Array
from wearout.demonstration.measures import MTBF, RELIABILITY, Measure
from wearout.demonstration.plan import Plan
from wearout.demonstration.sentences import chance
from wearout.demonstration.sequential_result import SequentialTest
from wearout.report import canvas, decisions, ticks
from wearout.report.canvas import ALARM, CLASSICAL, FORECAST, POSTERIOR
from wearout.report.plans import claim, size_words

_Curve = Callable[[Array], Any]
#: The view ends where every curve is this close to 0 or to 1.
_FLAT = 0.01


def of_plan(plan: Plan, ax: Axes | None) -> Axes:
    ax, measure, good = canvas.axes(ax), plan._analysis.measure, plan._knowledge.good
    other = None if plan.classical is plan else plan.classical
    marked = [plan.target] if good is None else [plan.target, good]
    x = _truths(measure, marked, [p.pass_probability for p in (plan, other) if p])
    name = "With the prior" if plan._analysis.informed else "Classical"
    ax.plot(x, plan.pass_probability(x), color=POSTERIOR, label=f"{name}: {size_words(plan)}")
    if other:
        label = f"Classical: {size_words(other)}"
        ax.plot(x, other.pass_probability(x), "--", color=CLASSICAL, label=label)
    _mark_risks(ax, measure, plan.pass_probability, plan.target, good)
    if plan.classical is None:
        canvas.note(ax, "No classical plan meets this request")
    return _finish(ax, measure, f"Operating characteristic\n{claim(plan)}")


def of_sequential(test: SequentialTest, ax: Axes | None) -> Axes:
    ax, measure = canvas.axes(ax), RELIABILITY if test._rule.discrete else MTBF
    x = _truths(measure, [test.bad, test.good], [test.pass_probability], points=81)
    name = "Sequential test" + ", truncated" * (test.max_length is not None)
    ax.plot(
        x, test.pass_probability(x), color=POSTERIOR, label=name + decisions.approximation(test)
    )
    _mark_risks(ax, measure, test.pass_probability, test.bad, test.good, "Bad")
    _finish(ax, measure, f"Operating characteristic\nTest of {decisions.contrast(test)}")
    ax.set_xlabel(f"True {test._measure}")
    return ax


def _truths(
    measure: Measure, marked: Sequence[float], curves: Sequence[_Curve], points: int = 241
) -> Array:
    """Rising values that take in the marked ones, and wherever a curve is not flat."""

    def values(log_hazards: Array) -> Array:
        found = measure.value(np.exp(log_hazards))
        return np.clip(found, 1e-3, 1 - 1e-15) if measure is RELIABILITY else found

    marks = np.log(measure.hazard(np.array(marked)))
    wide = marks[0] + np.linspace(-7, 7, 57)
    passes = np.array([curve(values(wide)) for curve in curves])
    sloping = wide[(np.abs(passes - 0.5) < 0.5 - _FLAT).any(axis=0)]
    shown = np.r_[sloping, marks]
    margin = min(np.ptp(shown), 0.25) or 2.0
    grid = values(np.linspace(shown.min() - margin, shown.max() + margin, points))
    return np.unique(np.r_[grid, marked])


def _mark_risks(
    ax: Axes,
    measure: Measure,
    curve: _Curve,
    target: float,
    good: float | None,
    low: str = "Target",
) -> None:
    """Each risk is the length of its bar."""

    def bar(name: str, value: float, end: int, whose: str, colour: str) -> None:
        passes = float(curve(np.array(value)))
        shown = ticks.number_text(float(f"{value:.5g}")) if measure is MTBF else _percent(value)
        label = f"{name} {shown}: classical {whose} risk {chance(abs(end - passes))}"
        ax.plot([value, value], [passes, end], "o-", markevery=[0], color=colour, label=label)

    bar(low, target, 0, "consumer's", ALARM)
    if good is not None:
        bar("Good", good, 1, "producer's", FORECAST)


def _percent(reliability: float) -> str:
    return ticks.percent_text(1 - float(f"{1 - reliability:.4g}"))


def _finish(ax: Axes, measure: Measure, title: str) -> Axes:
    if measure is MTBF:
        ax.set_xscale("log")
        ticks.number_axis(ax.xaxis)
    else:
        ax.set_xscale("logit")
        ax.xaxis.set_major_locator(ticks.ReliabilityLocator())
        ax.xaxis.set_minor_locator(ticker.NullLocator())
        ax.xaxis.set_major_formatter(ticker.FuncFormatter(ticks.percent_text))
    ax.margins(x=0)
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(ticker.FuncFormatter(ticks.percent_text))
    truth = "True MTBF" if measure is MTBF else "True reliability"
    return canvas.label(ax, title, (truth, "Chance of a pass"))
