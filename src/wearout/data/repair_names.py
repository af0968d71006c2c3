"""The headings that people and other tools give to the columns of a repair log."""

import re

from wearout.data import life_names
from wearout.data.headings import name_of, vocabulary, words

SYSTEM_WORDS = vocabulary(
    """system, systems, sys, unit, machine, asset, equipment, serial, sn, vehicle, truck, bus, car,
    aircraft, tail, engine, pump, compressor, turbine, generator, device, prototype, robot, server,
    vin, anlage, maschine, gerat, systeme, sistema, maquina, equipo"""
)
_LABEL_WORDS = vocabulary("id, no, nr, num, number, name, tag, code, identifier")
#: Headings that name a system in one log, and a record in another.
RECORD_NAMES = vocabulary("id, name, item, tag, subject, s n")
_CUMULATIVE = vocabulary("cumulative, cumulated, cum, cumul, accumulated, kumuliert, kumulierte")
_EVENTS = "(failures|fails|events|repairs|faults|breakdowns|incidents|ausfalle|pannes|fallas)"
_COUNT = re.compile(
    rf"((number|num|no|nr|n|count|total|observed|new) )?(of )?{_EVENTS}"
    r"( observed| (in|per|during) (the )?\w+| to date| so far)?"
    r"|(failure|event|repair|fault) (count|qty|quantity)|(number|no|num|n) failed"
)
_TRIALS = re.compile(r"((number|num|no|n|total) )?(of )?(trials|tests|attempts|firings|launches)")
_GAP = re.compile(
    r"\b(tbf|tbe|tslf|inter ?(arrival|failure|event|occurrence)|gaps?|zwischen|entre)\b"
    r"|\bbetween\b|\b(since|from|after) (the )?(last|prev\w*|prior|repair)\b|\bto next\b"
)
_NOT_GAPS = vocabulary(
    """mean, average, avg, overhaul, overhauls, pm, service, services, inspection, inspections,
    maintenance, mm"""
)
_IN_SERVICE = re.compile(
    r"\b(in ?service|into service|service (start|entry)|install\w*|commission\w*|inbetriebnahme)\b"
)
_OBSERVATION = "(observation|obs|test|study|follow up|service|system|period|window)"
_LIMITS = {
    "lower": re.compile(rf"({_OBSERVATION} )?(start|begin|from)( {_OBSERVATION})?|observed from"),
    "upper": re.compile(
        rf"({_OBSERVATION} )?(end|ending|stop|to)( {_OBSERVATION})?|observed (to|until)|until|tstop"
        r"|retire(d|ment)|censor(ed|ing)?|current|last (seen|observed)|week ending|month end"
    ),
}
_FILLERS = vocabulary("of, at, the, date, time, age, hours, days, cycles, miles, km")
_DATE_WORDS = vocabulary("date, dates, datetime, timestamp, datum, fecha, when")
_STATUS = vocabulary("retirement, retired, retire, type, record type, kind, result, outcome")


def role_of(heading: str) -> str | None:
    """What a column with this heading usually holds in a repair log, or None.

    The roles are system, time, gap, date, in_service, lower, upper, status, count, and trials.
    """
    name = name_of(heading)
    parts = name.split()
    plain = " ".join(word for word in parts if word not in _CUMULATIVE)
    core = " ".join(word for word in parts if word not in _FILLERS)
    usual = life_names.role_of(heading)
    if name[:1].isdigit():
        return None
    if means_gaps(heading):
        return "gap"
    if _COUNT.fullmatch(plain) or (plain != name and plain in ("count", "number", "failure")):
        return "count"
    if _TRIALS.fullmatch(plain) or is_trial_number(heading):
        return "trials"
    if name in _STATUS:
        return "status"
    if usual in ("status", "count"):
        return usual
    if len(rest := set(parts) - _LABEL_WORDS) in (1, 2) and rest <= SYSTEM_WORDS:
        return "system"
    if _IN_SERVICE.search(name) and (usual != "time" or name == "in service"):
        return "in_service"
    for role, pattern in _LIMITS.items():
        if usual == role or pattern.fullmatch(core):
            return role
    if usual == "entry":
        return "lower"
    if names_a_date(heading):
        return "date"
    # "System age" and "Cum. hours" are times as well.
    bare = " ".join(word for word in plain.split() if word not in SYSTEM_WORDS | {"meter"})
    timed = life_names.names_a_time(heading)
    return "time" if usual == "time" or (timed and _is_time(bare)) else None


def _is_time(name: str) -> bool:
    return life_names.role_of(name) in ("time", "failures") or name in (
        "age at repair",
        "hours at repair",
        "mileage at repair",
        "time of repair",
    )


def means_gaps(heading: str) -> bool:
    """Whether ``heading`` says that its times run from one failure to the next."""
    parts = words(heading)
    return bool(_GAP.search(" ".join(parts))) and not (
        is_cumulative(heading) or _NOT_GAPS.intersection(parts)
    )


def is_cumulative(heading: str) -> bool:
    """Whether ``heading`` says that its numbers are running totals."""
    parts = words(heading)
    return bool(_CUMULATIVE.intersection(parts)) or parts[-2:] in (["to", "date"], ["so", "far"])


def is_trial_number(heading: str) -> bool:
    """Whether ``heading`` stands over the numbers of single trials of a one-shot device."""
    return set(name_of(heading).split()) - _LABEL_WORDS == {"trial"}


def names_a_date(heading: str) -> bool:
    """Whether ``heading`` promises dates."""
    parts = name_of(heading).split()
    return bool(_DATE_WORDS.intersection(parts)) and parts[-2:] != ["to", "date"]


def is_key_heading(heading: str) -> bool:
    """Whether ``heading`` is a usual one for the column that places a log's rows in time."""
    return role_of(heading) in ("time", "gap", "date", "lower", "upper", "trials", "count")
