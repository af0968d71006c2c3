"""``wearout fit``."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import wearout as wo
from wearout.cli import options, output
from wearout.errors import ModelError, WearoutError
from wearout.text import quoted

_DISTRIBUTIONS = (
    "weibull (default), exponential, lognormal, loglogistic, gamma, birnbaum-saunders, normal "
    "or sev."
)


def command(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A CSV, TSV or xlsx file.")],
    dist: Annotated[str | None, typer.Option(metavar="NAME", help=_DISTRIBUTIONS)] = None,
    fit_threshold: Annotated[
        bool, typer.Option("--fit-threshold", help="Add an age before which nothing fails.")
    ] = False,
    b_life: options.BLives = None,
    at: options.Times = None,
    prior: options.Priors = None,
    model: options.ModelFile = None,
    level: options.Level = 0.9,
    plot: options.Plot = None,
    save: options.Save = None,
    save_model: options.SaveModel = None,
    as_json: options.Json = False,
    engine: options.Engine = "auto",
    verify: options.Verify = False,
    draws: options.Draws = 4000,
    seed: options.Seed = 0,
    failed_code: options.FailedCode = None,
    time_column: options.TimeColumn = None,
    status_column: options.StatusColumn = None,
    count_column: options.CountColumn = None,
    lower_column: options.LowerColumn = None,
    upper_column: options.UpperColumn = None,
    entry_column: options.EntryColumn = None,
    truncation_column: options.TruncationColumn = None,
    ignore_column: options.Ignored = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
) -> None:
    """Fit a life distribution, and show the posterior beside the MLE.

    Exit status: 0 if all is well, 2 for bad input, 3 if the fit fails its diagnostics.
    """
    with output.refusing_bad_input():
        from wearout.estimates.estimate import checked_level
        from wearout.posterior import record, terminal

        checked_level(level, "--level")
        output.check_outputs([data, model], plot, save, save_model)
        life_model = _model(model, dist, fit_threshold, prior or [])
        names = _quantities(life_model, b_life or [], at or [])
        table = wo.read_life(
            data,
            failed_code=failed_code,
            time_column=time_column,
            status_column=status_column,
            count_column=count_column,
            lower_column=lower_column,
            upper_column=upper_column,
            entry_column=entry_column,
            truncation_column=truncation_column,
            ignore_columns=ignore_column or (),
            sheet=sheet,
            decimal=decimal,
        )
        fit = wo.fit(life_model, table, engine=engine, draws=draws, seed=seed)
        fit = fit.verified(names) if verify else fit
        result = record.of_fit(fit, names, level)
        text = None if as_json else terminal.describe(fit, result | {"warnings": []})
        output.write_files(
            {
                plot: lambda path: output.draw(wo.plot.probability, fit, level, path),
                save: fit.save,
                save_model: partial(wo.save_model, life_model),
            }
        )
    output.finish(result, text)


def _model(file: str | None, dist: str | None, threshold: bool, priors: list[str]) -> Any:
    asked = wo.LifeModel("weibull" if dist is None else dist)
    model = asked if file is None else wo.load_model(file)
    if dist is not None and model.name != asked.name:
        raise ModelError(
            f"--dist is {asked.name}, but the model is {model.name}. Drop one of them."
        )
    if threshold and "threshold" not in model.priors:
        model = model.with_priors(threshold=True)
    stated: dict[str, str] = {}
    for text in priors:
        name, equals, spec = (part.strip() for part in text.partition("="))
        if not equals or name.count("(") != name.count(")"):
            raise ModelError(
                f'--prior {quoted(text)} is not NAME=SPEC. Write it as "shape=between(1.5,3)".'
            )
        if name in stated:
            raise ModelError(f"--prior names {quoted(name)} twice. Keep one.")
        stated[name] = spec
    return model.with_priors(stated)


def _quantities(model: Any, percents: list[float], times: list[float]) -> list[str]:
    for percent in percents:
        if not 0 < percent < 100:
            raise WearoutError(f"--b-life is {percent:g}. Give a percentage, such as 10 for B10.")
    for time in times:
        if not 0 <= time < float("inf"):
            raise WearoutError(f"--at is {time:g}. Give a finite time of 0 or more.")
    asked = [f"B{percent:.12g}" for percent in percents] + [f"R({abs(t):.12g})" for t in times]
    return list(dict.fromkeys([*model.standard_quantities, *asked]))
