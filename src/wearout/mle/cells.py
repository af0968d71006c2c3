"""The spans of age on which a nonparametric maximum likelihood estimate can put probability."""

from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wearout.arrays import Array
from wearout.data.life import LifeData
from wearout.mle.requirements import informative

Index: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class Runs:
    """Runs of cells, from ``first`` up to but not including ``stop``, each with its units."""

    first: Index
    stop: Index
    units: Array

    def merged(self) -> "Runs":
        """Equal runs as one, in order, so that row order cannot change a sum."""
        base = int(self.stop.max()) + 1
        keys, place = np.unique(self.first * base + self.stop, return_inverse=True)
        return Runs(keys // base, keys % base, np.bincount(place, self.units).astype(float))

    def covering(self, cells: int, values: Array | None = None) -> Array:
        """For each cell, the sum of ``values``, or of the units, over the runs that hold it."""
        values = self.units if values is None else values
        opened = np.bincount(self.first, values, cells + 1)
        return np.cumsum(opened - np.bincount(self.stop, values, cells + 1))[:-1]

    def total(self, mass: Array) -> Array:
        """The sum of ``mass`` over each run."""
        # Extended precision, where there is any, keeps a thin run's digits in the difference.
        below = np.r_[0, np.cumsum(mass, dtype=np.longdouble)]
        return (below[self.stop] - below[self.first]).astype(float)


@dataclass(frozen=True)
class Cells:
    """Turnbull's innermost intervals, with Frydman's extra ends for truncation.

    Attributes:
        after: Where each cell starts, exclusive, unless it is a single age.
        by: Where it ends, inclusive.
        seen: For each row, the cells in which its units failed.
        visible: For each row, the cells in which a failure would have been recorded.
        failed: For each row, whether its units are known to have failed.
        window: The earliest entry and the latest truncation.
    """

    after: Array
    by: Array
    seen: Runs
    visible: Runs
    failed: NDArray[np.bool_]
    window: tuple[float, float]

    @classmethod
    def of(cls, data: LifeData) -> Self:
        rows = informative(data)
        entry, limit, units = data.entry[rows], data.truncation[rows], data.count[rows]
        ends = np.maximum(data.lower[rows], entry), np.minimum(data.upper[rows], limit)
        ages = np.unique(np.r_[*ends, entry, limit])
        # Position 2k is the k-th age itself, and 2k + 1 the open span that follows it.
        lower, upper, entered, lost = (
            2 * np.searchsorted(ages, x) + 1 for x in (*ends, entry, limit)
        )
        lower -= data.exact[rows]
        # Probability gains by moving into a row's span or out of its window, and loses by the
        # reverse. So it gathers between a gain and the loss that directly follows it.
        gains, losses = np.unique(np.r_[lower, lost]), np.unique(np.r_[upper, entered])
        gains = gains[gains < losses[-1]]
        stops = losses[np.searchsorted(losses, gains, side="right")]
        held = Runs(lower, upper, units).covering(2 * len(ages))[gains] > 0
        kept = held & np.r_[stops[1:] != stops[:-1], True]
        starts, stops = gains[kept], stops[kept]

        def runs(first: Index, stop: Index) -> Runs:
            return Runs(np.searchsorted(starts, first), np.searchsorted(starts, stop), units)

        return cls(
            ages[starts // 2],
            ages[stops // 2],
            runs(lower, upper),
            runs(entered, lost),
            data.failed[rows],
            (float(entry.min()), float(limit.max())),
        )

    def __len__(self) -> int:
        return len(self.by)

    def passing(self) -> Array:
        """For each cell, the units that were seen to live through it."""
        return Runs(self.visible.first, self.seen.first, self.seen.units).covering(len(self))

    def up_to_gap(self) -> "tuple[Cells, float | None]":
        """The cells before one that nobody lives through though others enter later, and its age.

        With delayed entry alone, the units before such a gap settle the curve up to it.
        """
        seen, visible = self.seen, self.visible
        broken = (self.passing() == 0)[:-1] & (visible.stop == len(self)).all()
        if not broken.any() or np.isfinite(self.window[1]):
            return self, None
        last = int(broken.argmax())
        age = (
            self.after[last] if self.after[last] < self.by[last] else np.nextafter(self.by[last], 0)
        )
        rows = visible.first <= last
        seen, visible = (
            Runs(runs.first[rows], np.minimum(runs.stop[rows], last + 1), runs.units[rows])
            for runs in (seen, visible)
        )
        after, by = np.r_[self.after[:last], age], np.r_[self.by[:last], np.inf]
        failed = self.failed[rows] & (seen.first < last)
        return Cells(after, by, seen, visible, failed, self.window), float(age)

    def loose_block(self) -> float | None:
        """The age at the edge of a block of cells whose share of probability nothing holds up.

        That is so if every unit that failed within the block could have been seen only there.
        Without such a block the likelihood has a maximum.
        """
        seen, visible, cells = self.seen, self.visible, len(self)
        early = Runs(seen.stop, visible.stop, seen.units).covering(cells)
        cuts = np.arange(1, cells)
        late_block = (self.passing()[:-1] == 0) & (cuts <= seen.first.max())
        early_block = (early[1:] == 0) & (cuts >= seen.stop.min())
        if (broken := late_block | early_block).any():
            return float(self.by[:-1][broken][-1])
        order = np.argsort(seen.stop)
        first, stop, opens, closes = (
            x[order] for x in (seen.first, seen.stop, visible.first, visible.stop)
        )
        linked = first[(stop == first + 1) & (opens < first)]
        for start in np.setdiff1d(opens[(opens > 0) & (closes < cells)], linked):
            inside = first >= start
            reach = np.maximum.accumulate(np.where(opens < start, cells + 1, closes)[inside])
            if (reach < np.r_[stop[inside][1:], cells + 1]).any():
                return float(self.after[start])
        return None
