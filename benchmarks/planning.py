"""The time of a whole plan with an uncertain Weibull shape, in single fits on the fast engine.

python benchmarks/planning.py
"""

from pathlib import Path

from timing import timed

import wearout as wo

TARGET = 200


def main() -> bool:
    data = wo.read_life(Path(__file__).parents[1] / "examples" / "life_test.csv")
    one_fit, earlier = timed(lambda: wo.fit(wo.Weibull(), data), 21)
    shape = {"shape": wo.between(1.5, 3)}
    prior = {"prior": wo.between(0.9, 0.99)}
    requests = {
        "an uncertain shape": shape,
        "and a prior on the reliability": shape | prior,
        "and an uncertain acceleration": shape | prior | {"acceleration": wo.between(1, 2)},
        "an earlier fit as the prior": {"prior": earlier, "life": 60, "discount": 0.5},
    }
    worst = 0.0
    for name, request in requests.items():
        asked = {"target": 0.95, "confidence": 0.9, "time_ratio": 2} | request
        seconds, _ = timed(lambda a=asked: wo.demonstration.plan_reliability(**a).to_dict(), 3)
        worst = max(worst, seconds / one_fit)
        print(f"{name}: {1000 * seconds:.0f} ms, or {seconds / one_fit:.1f} fits")
    outcome = "met" if worst <= TARGET else "MISSED"
    print(f"One fit: {1000 * one_fit:.1f} ms. Target {TARGET}: {outcome}")
    return worst <= TARGET


if __name__ == "__main__":
    raise SystemExit(not main())
