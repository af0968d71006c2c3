"""The headings that people and other tools give to the columns of a life table."""

from wearout.data.headings import TIME_UNITS, bracketed, name_of, unit_of, vocabulary, words
from wearout.data.status import CENSOR_NAMES, FAILED_NAMES, SURVIVED_NAMES

_TIME_WORDS = (TIME_UNITS - {"s", "d", "y"}) | vocabulary(
    """time, times, age, ages, life, lives, lifetime, lifetimes, duration, durations, mileage,
    distance, odometer, usage, runtime, ttf, zeit, laufzeit, lebensdauer, betriebsstunden, temps,
    duree, tiempo, tempo"""
)
_LINKS = vocabulary("to, at, in, of, on, until, till, since, the, before")
#: What may stand beside a time word, as in "operating hours", without changing its role.
_QUALIFIERS = vocabulary(
    """operating, operation, running, run, service, test, total, elapsed, cumulative, accumulated,
    observed, state, event, survival, flight, new, use, or, million, millions, thousand,
    thousands"""
)
FAILURE_WORDS = vocabulary("failure, failures, failed, fail, fails")
SURVIVOR_WORDS = vocabulary(
    """suspension, suspensions, suspended, survivor, survivors, survived, censored, censoring,
    censor, right, unfailed, runout, runouts"""
)

#: Lower ends beside which a survivor's age is in the other column, as in Weibull++.
LAST_INSPECTED = vocabulary(
    "last inspected, last inspection, last inspect, last checked, last good, last seen working"
)
_NAMES = {
    "time": vocabulary("t, x, exit, tstop, time failed, time to f or s, time to f s, time f or s"),
    "lower": LAST_INSPECTED
    | vocabulary(
        """lower, left, start, from, begin, xl, time 1, t 1, lower bound, lower limit, lower end,
        interval start, start interval, left endpoint"""
    ),
    "upper": vocabulary(
        """upper, right, end, stop, to, xr, time 2, t 2, upper bound, upper limit, upper end,
        interval end, end interval, right endpoint, state end, found failed"""
    ),
    "entry": vocabulary(
        """entry, tl, enter, entered, delayed entry, late entry, left truncation, left truncated,
        truncation left, tstart"""
    ),
    "truncation": vocabulary("tr, right truncation, right truncated, truncation right"),
    "status": FAILED_NAMES
    | SURVIVED_NAMES
    | CENSOR_NAMES
    | vocabulary(
        """status, state, state f s, state f or s, f s, f or s, fs, s f, f c, status f s,
        failure status, event status, unit status, status code, event type, zustand, etat,
        statut, estado"""
    ),
    "count": vocabulary(
        """count, counts, n, qty, quantity, freq, frequency, number, num, units, number in group,
        number in state, number of units, no of units, num units, n units, unit count,
        number of items, of units, anzahl, haufigkeit, quantite, cantidad, quantidade"""
    ),
}


def role_of(heading: str) -> str | None:
    """What a column with this heading usually holds, or None.

    The roles are time, lower, upper, entry, truncation, status and count, and "failures" and
    "survivors" for the times of one kind of unit.
    """
    name = name_of(heading)
    if name[:1].isdigit():
        return None
    parts = name.split()
    rest = [word for word in parts if word not in _TIME_WORDS | _LINKS]
    timed = not _TIME_WORDS.isdisjoint(parts)
    for role, known in _NAMES.items():
        if name in known:
            return role
    if timed and not rest:
        return "time"
    for role in ("lower", "upper", "entry", "truncation"):
        if timed and " ".join(rest) in _NAMES[role] and not rest[0].isdigit():
            return role
    # A trailing number is how pandas tells repeated headings apart.
    kind = {word for word in rest if not word.isdigit()} - (_QUALIFIERS if timed else set())
    if kind and kind <= FAILURE_WORDS:
        return "failures"
    if kind and kind <= SURVIVOR_WORDS:
        return "survivors"
    return "time" if timed and kind <= FAILURE_WORDS | SURVIVOR_WORDS else None


def names_a_time(heading: str) -> bool:
    """Whether ``heading`` mentions a time or its unit, as "Pump hours" and "Wear-out (h)" do."""
    in_brackets = set(words(bracketed(heading)))
    return bool(_TIME_WORDS & set(words(heading)) or TIME_UNITS & in_brackets)


def side_of(heading: str) -> str | None:
    """Whether ``heading`` is about "failures" alone or "survivors" alone."""
    role, name = role_of(heading), name_of(heading)
    if role in ("failures", "survivors"):
        return role
    if name in FAILURE_WORDS:
        return "failures"
    return "survivors" if name in SURVIVED_NAMES else None


def is_time_heading(heading: str) -> bool:
    """Whether ``heading`` is a usual one for a column of times."""
    return role_of(heading) in ("time", "lower", "upper") or side_of(heading) is not None


def time_label(headings: list[str]) -> str:
    """What the times measure: the heading of a lone time column, else the columns' unit."""
    if len(headings) == 1 and names_a_time(headings[0]):
        return headings[0]
    if unit := next(filter(None, map(unit_of, headings)), None):
        return f"Time ({unit})"
    unusual = len(headings) == 1 and headings[0][1:] and not is_time_heading(headings[0])
    return headings[0] if unusual else "Time"
