"""Priors written as text, such as ``between(1.5, 3)``. The text is parsed, never evaluated."""

import re
from dataclasses import MISSING, fields
from numbers import Real
from typing import Any

from wearout.errors import ModelError
from wearout.priors import rates, standard
from wearout.priors.elicitation import Between, EarlierTrials
from wearout.priors.prior import Fixed, Foreign, Prior, Unstated
from wearout.text import quoted, suggestion

_KINDS: dict[str, type[Prior]] = {
    prior.kind: prior
    for prior in (
        Between,
        EarlierTrials,
        rates.MtbfPrior,
        rates.MtbfQuantiles,
        rates.EarlierTest,
        standard.LognormalPrior,
        standard.NormalPrior,
        standard.GammaPrior,
        standard.BetaPrior,
        standard.UniformPrior,
        standard.LogUniformPrior,
        standard.PowerPrior,
    )
}
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII)
_CALL = re.compile(r"(\w+)\s*\(([^()]*)\)")
_MAX_LENGTH = 300


def as_prior(given: Any) -> Prior:
    """A prior from a ``Prior``, a number, text, True (the default) or a PyMC distribution."""
    if isinstance(given, Prior):
        return given
    if given is True:
        return Unstated()
    if isinstance(given, str):
        return parse_prior(given)
    if isinstance(given, Real) and given is not False:
        return Fixed(float(given))
    if type(given).__module__.startswith("pytensor"):
        return Foreign(distribution=given)
    raise ModelError(
        f"{quoted(given)} is not a prior. Give a number, wearout.between(low, high), text such "
        "as 'lognormal(0.7, 0.2)', or a PyMC distribution made with .dist()."
    )


def parse_prior(spec: str) -> Prior:
    text = spec.strip().lower() if len(spec) <= _MAX_LENGTH else ""
    if text == Unstated.kind:
        return Unstated()
    if _NUMBER.fullmatch(text):
        return Fixed(float(text))
    call = _CALL.fullmatch(text)
    if call is None:
        raise ModelError(
            f"{quoted(spec)} is not a prior. Write a number, or a form such as between(1.5,3)."
        )
    if call[1] not in _KINDS:
        raise ModelError(f"There is no prior {quoted(call[1])}. {suggestion(call[1], _KINDS)}")
    return _KINDS[call[1]](**_arguments(_KINDS[call[1]], call[2], spec))


def _arguments(kind: type[Prior], text: str, spec: str) -> dict[str, Any]:
    defaults = {f.name: f.default for f in fields(kind) if not f.kw_only}
    required = {name: default is MISSING for name, default in defaults.items()}
    # prob must be named, so that a thousands separator in between(1,500, 3000) cannot pass for it.
    positions = [name for name, needed in required.items() if needed]
    form = ",".join(name if needed else f"{name}=..." for name, needed in required.items())
    misfit = ModelError(
        f"{quoted(spec)} does not fit the form {kind.kind}({form}). Write each number once, "
        "with a decimal point and no thousands separator."
    )
    given: dict[str, float] = {}
    for index, argument in enumerate(text.split(",")):
        name, _, number = (part.strip() for part in argument.rpartition("="))
        name = name or (positions[index] if index < len(positions) else "")
        if name not in required or name in given or not _NUMBER.fullmatch(number):
            raise misfit
        given[name] = float(number)
    if not given.keys() >= set(positions):
        raise misfit
    return given
