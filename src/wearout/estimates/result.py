"""What a posterior and an MLE have in common: named quantities, and a table of them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from wearout.estimates.estimate import DEFAULT_LEVEL, Estimate

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """Mixed with a set of questions, which supplies ``quantity`` and ``standard_quantities``."""

    if TYPE_CHECKING:

        def quantity(self, name: str) -> Any: ...

        def _question(self, name: str) -> Any: ...

        @property
        def standard_quantities(self) -> tuple[str, ...]: ...

    def summary(
        self, quantities: Iterable[str] | None = None, *, level: float = DEFAULT_LEVEL
    ) -> "pd.DataFrame":
        """A table of each quantity's estimate and two-sided interval.

        ``quantities`` are names such as ``["shape", "B1", "R(1000)"]``. If the fit failed its
        checks, a further column says so.
        """
        import pandas as pd

        table = pd.DataFrame.from_dict(self._rows(quantities, level), orient="index")
        table.index.name = "quantity"
        return table.assign(warning=self._caveat) if self._caveat else table

    @property
    def _caveat(self) -> str:
        return ""

    def _names(self, quantities: Iterable[str] | None) -> list[str]:
        if quantities is None:
            return list(self.standard_quantities)
        return [quantities] if isinstance(quantities, str) else list(quantities)

    def _rows(self, quantities: Iterable[str] | None, level: float) -> dict[str, dict[str, float]]:
        return rows_of(map(self.quantity, self._names(quantities)), level)


def rows_of(answers: Iterable[Estimate], level: float) -> dict[str, dict[str, float]]:
    keys = ("estimate", "lower", "upper")
    return {a.name: dict(zip(keys, (a.estimate, *a.interval(level)), strict=True)) for a in answers}
