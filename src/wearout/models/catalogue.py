"""Every model factory, by the name that files and the command line use."""

from collections.abc import Mapping
from typing import Any

from wearout.distributions import FAMILIES
from wearout.errors import ModelError
from wearout.models.model import Model
from wearout.models.named import life_model
from wearout.models.poisson import HPP, LogLinear, OneShot, PowerLaw
from wearout.models.renewal import ImperfectRepair, Renewal
from wearout.text import quoted, squeezed, suggestion

PROCESSES: dict[str, Any] = {
    "hpp": HPP,
    "power-law": PowerLaw,
    "log-linear": LogLinear,
    "one-shot": OneShot,
    "renewal": Renewal,
    "imperfect-repair": ImperfectRepair,
}
#: What a model may hold besides its priors, and the families that take it.
SETTINGS = {"change_at": ("power-law",), "distribution": ("renewal", "imperfect-repair")}


def model_named(
    family: str, priors: Mapping[str, Any], description: str = "", **settings: Any
) -> Model:
    names = {squeezed(name): name for name in (*FAMILIES, *PROCESSES)}
    if squeezed(family) not in names:
        raise ModelError(
            f"There is no family {quoted(family)}. {suggestion(family, names.values())}"
        )
    name = names[squeezed(family)]
    for setting in settings:
        if name not in SETTINGS[setting]:
            raise ModelError(
                f"{setting} is for {' and '.join(SETTINGS[setting])}, not {name}. Drop it."
            )
    if name not in PROCESSES:
        return life_model(name, priors, description)
    if "distribution" in settings:
        settings = {"life": life_model(settings["distribution"], {})}
    return PROCESSES[name](description=description, **settings).with_priors(priors)
