"""Tables that several tests use."""

from pathlib import Path

import wearout as wo

ROOT = Path(__file__).parents[1]


def failed_and_survived(failures, survivors=()):
    return wo.LifeData([*failures, *survivors], [1] * len(failures) + [0] * len(survivors))


#: NIST/SEMATECH e-Handbook of Statistical Methods, section 8.4.1.3.
LIFE_TEST = failed_and_survived([55, 187, 216, 240, 244, 335, 361, 373, 375, 386], [500] * 10)

#: Made-up rows of each kind.
KINDS = {
    "exact": wo.LifeData([140, 260, 410, 520, 690, 980]),
    "right": wo.LifeData([140, 260, 410, 450, 600], [1, 1, 1, 0, 0], count=[1, 2, 1, 2, 5]),
    "left": wo.LifeData(
        lower=[0, 0, 350, 520, 900], upper=[200, 400, 350, 520, 900], count=[1, 3, 1, 1, 1]
    ),
    "interval": wo.LifeData(
        lower=[100, 300, 500, 800], upper=[300, 500, 800, 1500], count=[2, 4, 3, 1]
    ),
    "entry": wo.LifeData([240, 380, 520, 700, 750], [1, 1, 1, 1, 0], entry=[0, 100, 300, 200, 400]),
    "truncation": wo.LifeData(
        [140, 260, 410, 520, 690, 330, 800], truncation=[400, 600, 900, 900, 1500, None, None]
    ),
    "mixed": wo.LifeData(
        lower=[150, 0, 300, 620, 480, 0, 400, 350, 700],
        upper=[150, 250, 500, None, 480, 600, 900, 350, None],
        count=[1, 2, 3, 4, 1, 1, 1, 1, 2],
        entry=[0, 0, 0, 0, 200, 100, 0, 50, 300],
        truncation=[None, None, None, None, None, None, 800, 1400, None],
    ),
}
