"""Each kind of table as groups of a saved fit, and back."""

from typing import Any

import numpy as np

from wearout.data.life import LifeData
from wearout.data.repairs import Events, RepairData, Windows

_LIFE_COLUMNS = ("lower", "upper", "count", "entry", "truncation")


def stored(data: LifeData | RepairData) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
    """The columns of each group, and the settings that go with them."""
    text = {"time_label": data.time_label, "notes": data.notes}
    if isinstance(data, LifeData):
        return {"life_data": {name: getattr(data, name) for name in _LIFE_COLUMNS}}, text
    groups = {"repair_events": vars(data.events), "repair_windows": vars(data.windows)}
    flags = {"failure_terminated": data.failure_terminated, "totals_only": data.totals_only}
    return groups, text | {"repairs": {"names": data.names, **flags}}


def restored(tree: Any, settings: dict[str, Any]) -> LifeData | RepairData:
    def columns(group: str) -> dict[str, Any]:
        return {name: np.array(column) for name, column in tree[group].data_vars.items()}

    label, notes = str(settings["time_label"]), tuple(settings["notes"])
    if "repairs" not in settings:
        return LifeData(**columns("life_data"), time_label=label, notes=notes)
    events, windows = Events(**columns("repair_events")), Windows(**columns("repair_windows"))
    repairs = settings["repairs"] | {"names": tuple(settings["repairs"]["names"])}
    return RepairData(**repairs, events=events, windows=windows, time_label=label, notes=notes)
