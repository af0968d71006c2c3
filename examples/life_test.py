"""Does a part meet "at most 10% failed at 100 hours"? With and without prior knowledge."""

from pathlib import Path

import wearout as wo

data = wo.read_life(Path(__file__).with_name("life_test.csv"))

for model in (wo.Weibull(), wo.load_model("wear-out")):
    fit = wo.fit(model, data)
    print(fit)
    print(f"\nB10 is at least {fit.life(0.10).lower(0.90):.0f} hours, with 90% probability.")
    print(f"The requirement is met with probability {fit.reliability(100).prob_above(0.9):.2f}.\n")
