"""Models as TOML files that a customer can review."""

import tomllib
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from wearout.errors import ModelError, WearoutError
from wearout.files import FilePath, replacing
from wearout.models.catalogue import SETTINGS, model_named
from wearout.models.model import Model
from wearout.priors.prior import Foreign, Prior
from wearout.priors.spec import as_prior
from wearout.text import printable, quoted, suggestion

FORMAT_VERSION = 1
MAX_BYTES = 1_000_000


def load_model(source: FilePath) -> Any:
    """The model in a TOML file, or the ready model of that name.

    Example:
        >>> import wearout as wo
        >>> wo.load_model("constant-rate").name
        'exponential'
    """
    ready = ready_models()
    path = ready[source] if isinstance(source, str) and source in ready else Path(source)
    try:
        if not path.is_file():
            raise ModelError(f"it is neither a file nor a ready model. {suggestion(source, ready)}")
        if path.stat().st_size > MAX_BYTES:
            raise ModelError("it is larger than 1 MB, the limit for a model file. Check the path.")
        return model_from_dict(tomllib.loads(_decoded(path.read_bytes())))
    except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        reason = f"it is not valid TOML in UTF-8 ({printable(error)}). Correct it."
    except OSError as error:
        reason = f"{error.strerror}. Check the path."
    except WearoutError as error:
        reason = str(error)
    raise ModelError(f"Cannot use the model {printable(source)}: {reason}")


def save_model(model: Model, path: FilePath) -> None:
    """Write ``model`` as a TOML file that ``load_model`` and ``--model`` read.

    Example:
        >>> import wearout as wo
        >>> wo.save_model(wo.Weibull(shape=wo.between(1.5, 3)), "fan.toml")
        >>> wo.load_model("fan.toml")
        Weibull(shape='between(1.5,3)')
    """
    text = tomli_w.dumps(model_to_dict(model))
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def ready_models() -> dict[str, Path]:
    """The model files that ship with wearout, by name."""
    package = Path(__file__).parents[1]
    # An editable install has no copy in the package, and reads the checkout's folder.
    folders = (package / "ready_models", package.parents[1] / "models")
    folder = next((folder for folder in folders if folder.is_dir()), folders[0])
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def model_to_dict(model: Model) -> dict[str, Any]:
    described = {"description": model.description} if model.description else {}
    priors = priors_to_dict(model.priors)
    return {
        "format_version": FORMAT_VERSION,
        "family": model.name,
        **model._settings,
        **described,
        "priors": priors,
    }


def priors_to_dict(priors: Mapping[str, Prior]) -> dict[str, dict[str, str]]:
    for name, prior in priors.items():
        if isinstance(prior, Foreign):
            raise ModelError(
                f"The prior on {name}, {prior.spec}, cannot be saved, since files hold only names "
                "and numbers. State it as one of wearout's priors, such as lognormal or gamma."
            )
    return {
        n: {"prior": p.spec} | ({"basis": p.basis} if p.basis else {}) for n, p in priors.items()
    }


def model_from_dict(document: Mapping[str, Any]) -> Any:
    version = document.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise ModelError(f"its format version, {version}, is newer than this wearout. Upgrade.")
    _only(document, ("format_version", "family", "description", "priors", *SETTINGS), "the file")
    if type(version) is not int or version < 1:
        raise ModelError(f"it must start with the line format_version = {FORMAT_VERSION}.")
    if "family" not in document:
        raise ModelError('it names no family. Add a line such as family = "weibull".')
    priors = priors_from_dict(document.get("priors", {}))
    settings = {key: document[key] for key in SETTINGS if key in document}
    return model_named(
        _text(document, "family"), priors, _text(document, "description"), **settings
    )


def priors_from_dict(table: Any) -> dict[str, Prior]:
    if not isinstance(table, dict):
        raise ModelError("priors must be tables. Start each with a line such as [priors.shape].")
    priors = {}
    for name, given in table.items():
        entry, place = (
            given if isinstance(given, dict) else {"prior": given},
            f"priors.{quoted(name)}",
        )
        _only(entry, ("prior", "basis"), place)
        if "prior" not in entry:
            raise ModelError(f'{place} has no prior. Add a line such as prior = "between(1.5, 3)".')
        try:
            priors[name] = replace(as_prior(entry["prior"]), basis=_text(entry, "basis"))
        except ModelError as error:
            raise ModelError(f"in {place}, {error}") from None
    return priors


def _only(table: Mapping[str, Any], keys: Collection[str], place: str) -> None:
    for key, value in table.items():
        if key not in keys:
            # TOML reads [priors.B0.1] as a table 1 inside a table B0.
            dotted = ' Quote a name that has a point: [priors."B0.1"].' * (
                key.isdigit() and isinstance(value, dict | str)
            )
            raise ModelError(
                f"{place} has an unknown key, {quoted(key)}. {suggestion(key, keys)}{dotted}"
            )


def _text(table: Mapping[str, Any], key: str) -> str:
    value = table.get(key, "")
    if not isinstance(value, str):
        raise ModelError(f"{key} must be text. Put it in quotes.")
    return value


def _decoded(raw: bytes) -> str:
    """Windows editors add a byte-order mark, or save as UTF-16."""
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
