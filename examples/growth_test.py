"""A test, analyse and fix programme: what is the MTBF now, and when will it reach 400 hours?"""

from pathlib import Path

import wearout as wo

data = wo.read_repairs(Path(__file__).with_name("growth_test.csv"))
fit = wo.fit(wo.PowerLaw(), data)
print(fit)

print(f"\nThe MTBF is at least {fit.mtbf().lower(0.80):.0f} hours, with 80% probability.")
print(f"It is above 400 hours with probability {fit.mtbf().prob_above(400):.2f}.")
print(f"Further test time to reach that, as a median: {fit.time_to_mtbf(400).estimate:.0f} hours.")
print("In the next 1,000 hours:", fit.predict_failures(horizon=1000))
