"""The model that a command's options describe."""

from typing import Any

import wearout as wo
from wearout.errors import ModelError
from wearout.text import quoted


def chosen(file: str | None, family: str | None, default: str, kind: type, **settings: Any) -> Any:
    """The model in ``file``, or else of ``family``. Given both, they must agree."""
    from wearout.models.catalogue import model_named

    settings = {name: value for name, value in settings.items() if value is not None}
    loaded = None if file is None else wo.load_model(file)
    asked = model_named(family or (loaded.name if loaded else default), {}, **settings)
    if not isinstance(loaded or asked, kind):
        other = "fit" if isinstance(loaded or asked, wo.LifeModel) else "repairable"
        raise ModelError(
            f"{(loaded or asked).name} is a model for wearout {other}. Use that command."
        )
    if loaded and (
        loaded.name != asked.name
        or any(loaded._settings.get(n) != asked._settings[n] for n in settings)
    ):
        raise ModelError(
            f"The options ask for another model than the file's {loaded.title}. Drop one of them."
        )
    return loaded or asked


def stated_priors(options: list[str]) -> dict[str, str]:
    """Each ``NAME=SPEC``, by name."""
    stated: dict[str, str] = {}
    for text in options:
        name, equals, spec = (part.strip() for part in text.partition("="))
        if not equals or name.count("(") != name.count(")"):
            raise ModelError(
                f'--prior {quoted(text)} is not NAME=SPEC. Write it as "shape=between(1.5,3)".'
            )
        if name in stated:
            raise ModelError(f"--prior names {quoted(name)} twice. Keep one.")
        stated[name] = spec
    return stated
