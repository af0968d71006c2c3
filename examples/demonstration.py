"""From an engineer's judgement to a test plan and its verdict.

The numbers are those of the NIST/SEMATECH e-Handbook, 8.2.5 and 8.3.1.5. The result is made up.
"""

import wearout as wo

# The team thinks an MTBF of 600 hours as likely too high as too low, and is 95% sure of 250.
prior = wo.mtbf_prior(median=600, low=250)

plan = wo.demonstration.plan_mtbf(target=500, confidence="80%", failures=2, prior=prior, good=1000)
print(plan, end="\n\n")
print(plan.trade_off(range(4))[["time", "classical_time", "producer", "assurance"]], end="\n\n")
print(plan.discounting(), end="\n\n")

chance = plan.chance_of_passing(failures=1, time=900)
print(f"After one failure in 900 hours, the chance of passing is {chance:.0%}.\n")
print(plan.judge(failures=1))
