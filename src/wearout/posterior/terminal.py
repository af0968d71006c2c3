"""A fit's result as plain text."""

import math
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from wearout.priors.prior import Density, Fixed, Prior
from wearout.text import aligned, percent, printable, row_text, short_number

if TYPE_CHECKING:
    from wearout.posterior.fit import Fit

_WIDTH = 80
_Rows = Mapping[str, Mapping[str, Any]]


def describe(fit: "Fit", record: Mapping[str, Any]) -> str:
    title = fit.model.title
    head = [f"{title[0].upper()}{title[1:]}, fitted to {fit.data.describe()}"]
    head += [line for note in fit.data.notes for line in _wrapped(note, "  ")]
    sections = [
        head,
        [] if fit.diagnostics.ok else _wrapped(fit.diagnostics.verdict),
        _answers(record),
        _shifts(record["versus_mle"] or {}),
        _classical(fit, record),
        _priors(fit),
        _checks(fit),
        [line for text in record["warnings"] for line in _wrapped(f"Warning: {text}", "", "  ")],
    ]
    return "\n\n".join("\n".join(section) for section in sections if section)


def _wrapped(text: str, first: str = "", later: str | None = None) -> list[str]:
    return textwrap.wrap(
        printable(" ".join(text.split())),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=first if later is None else later,
        break_on_hyphens=False,
    )


def _columns(rows: _Rows, heading: str, point: str, level: float) -> list[list[str]]:
    cells = map(row_text, rows.values())
    return [[heading, ""], [point, f"{percent(level)} interval"], *cells]


def _table(names: _Rows, *blocks: list[list[str]]) -> list[str]:
    """Blocks of two columns side by side, each under a heading that spans both."""
    columns = [["", "", *names]] + [[block[0][0], *aligned(block[1:])] for block in blocks]
    return aligned([[f"{cell} " for cell in row] for row in zip(*columns, strict=True)])


def _answers(record: Mapping[str, Any]) -> list[str]:
    blocks = [_columns(record["posterior"], "Posterior", "median", record["level"])]
    if record["mle"]:
        blocks.append(_columns(record["mle"], "Maximum likelihood", "estimate", record["level"]))
    return _table(record["posterior"], *blocks)


def _shifts(shifts: _Rows) -> list[str]:
    rows = [
        [f"  {name}", f"{row['shift_in_sd']:+.2f} sd", row["cause"]]
        for name, row in shifts.items()
        if row["cause"] != "none" and not math.isnan(row["shift_in_sd"])
    ]
    if not shifts:
        return []
    method = "The MLE's intervals are likelihood-ratio bounds."
    if not rows:
        return _wrapped(f"{method} The two estimates agree.")
    return [
        *_wrapped(f"{method} The posterior is shifted from the MLE, and the cause is:"),
        *aligned(rows),
    ]


def _classical(fit: "Fit", record: Mapping[str, Any]) -> list[str]:
    exact = fit._classical()
    if exact is None:
        return []
    rows = record["classical"][exact[0]]
    return _table(rows, _columns(rows, f"{exact[1]} (classical)", "estimate", record["level"]))


def _priors(fit: "Fit") -> list[str]:
    lines, width = ["Priors"], max(map(len, fit.priors))
    for name, prior in fit.priors.items():
        indent = " " * (width + 4)
        lines += _wrapped(_prior(prior, fit.model.priors.get(name)), f"  {name:{width}}  ", indent)
        lines += _wrapped(f"Basis: {prior.basis}", indent) if prior.basis else []
    if any(prior.default and name.startswith("H(") for name, prior in fit.priors.items()):
        lines.append("  H is the cumulative hazard at the end of the test.")
    return lines


def _prior(prior: Prior, stated: Prior | None) -> str:
    if isinstance(prior, Fixed):
        return f"fixed at {prior.spec}"
    if not isinstance(prior, Density):
        return prior.spec
    rounded = f"{prior.kind}({', '.join(f'{x:.4g}' for x in prior.numbers.values())})"
    if prior.default or stated is None:
        return f"{rounded}, the default"
    if stated.kind != prior.kind:
        return f"{stated.spec}, which is {rounded}"
    low, high = prior.quantile([0.05, 0.95])
    return f"{prior.spec}: 90% between {short_number(low)} and {short_number(high)}"


def _checks(fit: "Fit") -> list[str]:
    diagnostics = fit.diagnostics
    verdict = diagnostics.verdict if diagnostics.ok else "FAILED."
    lines = _wrapped(f"Diagnostics ({fit.engine} engine): {verdict}", "", "  ")
    lines += repr(diagnostics).splitlines()[1:]
    if diagnostics.nuts_answers:
        rows = diagnostics.nuts_answers
        lines += ["", *_table(rows, _columns(rows, "Second run, with NUTS", "median", 0.9))]
    return lines
