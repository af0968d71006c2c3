"""When each system of a log was watched, from its rows, its columns and the options."""

from dataclasses import dataclass, field

import numpy as np

from wearout.arrays import Array
from wearout.data.repair_ages import Log
from wearout.data.repair_times import ROUNDING
from wearout.data.table import Mask
from wearout.data.windows import Positions, keys
from wearout.errors import DataError


@dataclass
class Limits:
    """Each system's start and end, NaN where it is not known, and the pauses between them."""

    start: Array
    end: Array
    pauses: dict[int, list[tuple[float, float]]] = field(default_factory=dict)


def from_marks(log: Log, rows: Positions, ages: Array, opens: Mask) -> Limits:
    """Follow the marks in ``rows``, each of which ``opens`` observation at its age, or ends it."""
    limits = Limits(*np.full((2, len(log.known)), np.nan))
    systems = log.system[rows]
    order = np.argsort(keys(systems, ages), kind="stable")
    before = (-1, 0.0, False)
    for row, *mark in zip(*(x[order].tolist() for x in (rows, systems, ages, opens)), strict=True):
        system, age, is_start = mark
        if system != before[0]:
            limits.start[system] = age if is_start else np.nan
        elif is_start == before[2] and age != before[1]:
            verb, other = ("starts", "an end") if is_start else ("ends", "a start")
            raise DataError(
                f"{log.table.row_name(row)} {verb} its system's observation at {age:.12g}, and "
                f"another row at {before[1]:.12g}. Keep one of them, put {other} between them, or "
                "name each row's system with --system-column. Units that are not repaired are "
                "life data, for wearout fit."
            )
        elif is_start and age > before[1]:
            limits.pauses.setdefault(system, []).append((before[1], age))
        limits.end[system] = np.nan if is_start else age
        before = (system, age, is_start)
    return limits


def add_columns(log: Log, limits: Limits, lower: Array, upper: Array) -> None:
    """Add the starts and ends that stand in columns beside the events."""
    for role, what, values, known in (
        ("lower", "start", lower, limits.start),
        ("upper", "end", upper, limits.end),
    ):
        if np.isnan(values).all():
            continue
        each = log.one_each(role, values, f"{what} of observation")
        log.table.refuse(
            log.layout[role],
            np.abs(values - known[log.system]) > 0,
            f"A row's status gives the same system another {what}. Correct one of the two.",
        )
        np.copyto(known, each, where=np.isnan(known))
        log.table.notes.append(
            f"Column {log.layout[role].name} was read as each system's {what} of observation."
        )


def add_stated_ends(log: Log, limits: Limits, stated: Array, one_for_all: bool) -> None:
    """Add the option's ends. One end for all systems is for those that have none of their own."""
    lacking = np.isnan(limits.end)
    differs = ~np.isclose(stated, limits.end, ROUNDING, 0) & ~lacking & ~np.isnan(stated)
    if differs.any() and not (one_for_all and lacking.any()):
        at = differs.argmax()
        whose = f" of system {log.name(differs)}" * (len(stated) > 1)
        raise DataError(
            f"Observation{whose} ends at {limits.end[at]:.12g} in {log.table.source}, and at "
            f"{stated[at]:.12g} by --end. Leave out the option, or correct the table."
        )
    limits.end[lacking] = stated[lacking]
    if one_for_all and len(stated) > 1 and lacking.any():
        log.table.notes.append(
            f"--end was taken as the end of each system with none of its own ({lacking.sum():,} "
            f"of {len(stated):,}). A system that never failed counts only if it has a row."
        )
