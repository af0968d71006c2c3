"""What the plots of a repairable system show of when it was watched."""

from typing import Any

from matplotlib.axes import Axes

from wearout.data.repairs import RepairData
from wearout.mle.histories import unwatched
from wearout.report import canvas


def shade_unwatched(ax: Axes, data: RepairData) -> None:
    starts, ends = unwatched(data)
    if len(starts):
        ax.broken_barh(
            list(zip(starts, ends - starts, strict=True)),
            (0, 1),
            transform=ax.get_xaxis_transform(),
            color="0.92",
            linewidth=0,
            zorder=0,
            label="Not observed",
        )


def mark_end(ax: Axes, data: RepairData) -> None:
    ax.axvline(data.end, color=canvas.PRIOR, linewidth=1, linestyle=":", label="End of observation")


def age_label(shown: Any) -> str:
    data = canvas.data_of(shown)
    clock = ", total" if data.totals_only else ", each system's age" if data.units > 1 else ""
    return canvas.time_label(shown) + clock
