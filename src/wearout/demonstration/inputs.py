"""The numbers of a request, as people type them."""

from decimal import Decimal, InvalidOperation
from typing import Any

from wearout.errors import WearoutError
from wearout.text import quoted

#: Past this, floats no longer count one by one.
MAX_COUNT = 10**15


def fraction(value: Any, name: str) -> float:
    """A probability strictly between 0 and 1, from 0.9, 90 or "90%"."""
    text = str(value).strip()
    try:
        number = Decimal(text.removesuffix("%").strip())
    except InvalidOperation:
        number = Decimal("nan")
    if not number.is_finite():
        raise WearoutError(f"The {name} is {quoted(value)}. Give a number such as 0.9, or 90%.")
    if number == 1 and not text.endswith("%"):
        raise WearoutError(
            f"A {name} of 1 is either 100%, which no test can reach, or 1%. Give a fraction "
            "below 1, such as 0.99, or add the % sign."
        )
    share = float(number.scaleb(-2) if text.endswith("%") or 1 < number <= 100 else number)
    if not 0 < share < 1:
        raise WearoutError(
            f"The {name} is {quoted(value)}. It must lie strictly between 0 and 100%, since no "
            "test gives certainty."
        )
    return share


def weight(value: Any, name: str) -> float:
    """A share from 0 to 1, both included, from 0.5 or "50%". A bare 2 might be a factor."""
    ends = {"0": 0.0, "0.0": 0.0, "0%": 0.0, "1": 1.0, "1.0": 1.0, "100%": 1.0}
    if (text := str(value).strip()) in ends:
        return ends[text]
    share = fraction(value, name)
    if not text.endswith("%") and float(text) > 1:
        raise WearoutError(f"The {name} is {text}. Give a share from 0 to 1, or add the % sign.")
    return share


def whole(value: Any, name: str, least: int = 0) -> int:
    try:
        allowed = float(value) == int(value) and least <= int(value) <= MAX_COUNT
    except (TypeError, ValueError, OverflowError):
        allowed = False
    if not allowed:
        raise WearoutError(f"The {name} is {quoted(value)}. Give a whole number, {least} or more.")
    return int(value)
