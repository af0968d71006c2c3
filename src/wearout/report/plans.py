"""How a demonstration plan changes with the failures allowed, and with the trust in its prior."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from wearout.demonstration.plan import Plan
from wearout.demonstration.sentences import chance
from wearout.errors import WearoutError
from wearout.report import canvas, ticks
from wearout.report.canvas import ALARM, CLASSICAL, DATA, POSTERIOR
from wearout.text import quoted

#: The first of these that a plan defines labels its points.
_LABELS = {
    "assurance": "the chance of passing (the assurance)",
    "classical_producer": "the classical producer's risk",
    "classical_consumer": "the classical consumer's risk",
}


def require_plan(plan: Any) -> None:
    if not isinstance(plan, Plan):
        raise WearoutError(
            f"Cannot plot {quoted(plan)}. Pass a plan, such as one from "
            "wearout.demonstration.plan_mtbf or plan_reliability."
        )


def claim(plan: Plan) -> str:
    kind = "probability" if plan._analysis.informed else "confidence"
    words = plan._analysis.measure.words(plan.target)
    return f"A pass shows {words} with {_level(plan.confidence)} {kind}"


def size_words(plan: Plan) -> str:
    if not plan._test.size or not plan._test.time_ratio:
        return "no test"
    if plan.time is not None:
        size = f"time {ticks.number_text(float(f'{plan.time:.5g}'))}"
    else:
        size = f"{plan.units:,} unit{'s' * (plan.units != 1)}"
        size += f" for {plan.time_ratio:.4g} required lives" * (plan.time_ratio != 1)
    return f"{size}, {plan.failures:,} failure{'s' * (plan.failures != 1)} allowed"


def trade_off(plan: Plan, ax: Axes | None) -> Axes:
    first, name = max(plan.failures - 3, 0), plan._analysis.measure.size_name
    table = plan.trade_off(range(first, first + 6))
    ax, informed, allowed = canvas.axes(ax), plan._analysis.informed, table.index.to_numpy()
    sizes = table[name].to_numpy(float)
    ax.plot(
        allowed, sizes, "o-", color=POSTERIOR, label="With the prior" if informed else "Classical"
    )
    below = False
    if informed and f"classical_{name}" in table:
        classical = table[f"classical_{name}"].to_numpy(float)
        ax.plot(allowed, classical, "s--", color=CLASSICAL, label="Classical")
        below = bool(np.nanmean(classical - sizes) > 0)
    ring: dict[str, Any] = {"markersize": 13, "fillstyle": "none", "color": DATA}
    ax.plot([plan.failures], [plan._test.size], "o", label="This plan", **ring)
    column = next(column for column in _LABELS if column in table)
    for point, probability in zip(zip(allowed, sizes, strict=True), table[column], strict=True):
        ax.annotate(
            chance(probability),
            point,
            xytext=(8, -13) if below else (-8, 8),
            textcoords="offset points",
            ha="left" if below else "right",
            color=POSTERIOR,
            size="small",
        )
    canvas.note(ax, f"Labels: {_LABELS[column]}")
    ax.margins(0.17, 0.12)
    ticks.number_axis(ax.yaxis)
    ax.set_xticks(allowed)
    size = "Total test time" if plan.time is not None else "Units on test"
    title = f"Size of the test against the failures allowed\n{claim(plan)}"
    return canvas.label(ax, title, ("Failures allowed", size), loc="upper left")


def discounting(plan: Plan, ax: Axes | None) -> Axes:
    stated, least = plan._analysis.weight, plan.least_weight
    if plan._analysis.belief is None:
        raise WearoutError("This plan has no prior to discount.")
    weights = np.unique(np.r_[np.linspace(0, 1, 21), 0.01, 0.025, stated])
    reached = [
        replace(plan._analysis, weight=weight).confidence(plan._worst_pass) for weight in weights
    ]
    ax = canvas.axes(ax)
    ax.plot(weights, reached, color=POSTERIOR, label=f"Reached by {size_words(plan)}")
    ax.axhline(plan.confidence, color=ALARM, ls=":", label=f"Claimed: {_level(plan.confidence)}")
    here = reached[int(np.searchsorted(weights, stated))]
    ax.plot([stated], [here], "o", color=POSTERIOR, label=f"This plan's weight: {stated:g}")
    ax.plot([0], reached[:1], "s", color=CLASSICAL, label=f"No prior: {_level(reached[0])}")
    if least and least < 0.995 * stated:
        ax.axvline(least, color=DATA, ls="--", lw=1, label=f"Suffices down to {least:.2f}")
    ax.set_xlim(1.03, -0.03)
    ax.yaxis.set_major_formatter(ticker.FuncFormatter(ticks.percent_text))
    labels = "Weight on the prior", "Confidence at the last failure allowed"
    return canvas.label(ax, f"The test as its prior is discounted\n{claim(plan)}", labels)


def _level(confidence: float) -> str:
    return ticks.percent_text(1 - float(f"{1 - confidence:.3g}"))
