"""Published repair data, as plain lists.

NIST is the NIST/SEMATECH e-Handbook of Statistical Methods. ReliaWiki is its chapter
"Crow-AMSAA (NHPP)". Times are cumulative hours, in the order printed.
"""

# fmt: off
#: NIST 8.1.9.2. The test ends at 1500.
NIST_EIGHT = [33, 76, 145, 347, 555, 811, 1212, 1499]

#: NIST 8.1.9.1, simulated with a = 0.2 and b = 0.4. It ends at the last failure.
NIST_SIMULATED = [
    26, 182, 321, 728, 896, 1268, 1507, 2325, 3427, 11871, 11978, 13562, 15053,
]

#: NIST 8.2.3.4. The test ends at 300.
NIST_FIVE = [22, 58, 71, 156, 225]

#: NIST 8.2.2.3, 8.2.3.4 and 8.4.5.2, case study 1. The test ends at 1500.
NIST_CASE_STUDY = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]

#: ReliaWiki, two prototypes on one clock. The test ends at the last failure.
TWO_PROTOTYPES = [
    2.7, 10.3, 12.5, 30.6, 57, 61.3, 80, 109.5, 125, 128.6, 143.8, 167.9, 229.2, 296.7, 320.6,
    328.2, 366.2, 396.7, 421.1, 438.2, 501.2, 620,
]

#: ReliaWiki, a goal MTBF of 10. The test ends at 300.
GOAL_TEST = [
    2.6, 16.5, 16.5, 17, 21.4, 29.1, 33.3, 56.5, 63.1, 70.6, 73, 77.7, 93.9, 95.5, 98.1, 101.1, 132,
    142.2, 147.7, 149, 167.2, 190.7, 193, 198.7, 251.9, 282.5, 286.1,
]

#: ReliaWiki, gap analysis. The test ends at 1000; the reports from 500 to 625 are distrusted.
GAP_TEST = [
    0.5, 0.6, 10.7, 16.6, 18.3, 19.2, 19.5, 25.3, 39.2, 39.4, 43.2, 44.8, 47.4, 65.7, 88.1, 97.2,
    104.9, 105.1, 120.8, 195.7, 217.1, 219, 257.5, 260.4, 281.3, 283.7, 289.8, 306.6, 328.6, 357,
    371.7, 374.7, 393.2, 403.2, 466.5, 500.9, 501.5, 518.4, 520.7, 522.7, 524.6, 526.9, 527.8,
    533.6, 536.5, 542.6, 543.2, 545, 547.4, 554, 554.1, 554.2, 554.8, 556.5, 570.6, 571.4, 574.9,
    576.8, 578.8, 583.4, 584.9, 590.6, 596.1, 599.1, 600.1, 602.5, 613.9, 616, 616.2, 617.1, 621.4,
    622.6, 624.7, 628.8, 642.4, 684.8, 731.9, 735.1, 753.6, 792.5, 803.7, 805.4, 832.5, 836.2,
    873.2, 975.1,
]

#: ReliaWiki, change of slope. The design changes at 400 and the test ends at 660.
SLOPE_CHANGE = [
    7.8, 17.6, 25.3, 15, 47.5, 54, 54.5, 56.4, 63.6, 72.2, 99.2, 99.6, 100.3, 102.5, 112, 112.2,
    120.9, 121.9, 125.5, 133.4, 151, 163, 174.5, 177.4, 191.6, 192.7, 213, 244.8, 249, 250.8, 260.1,
    273.1, 274.7, 282.8, 285, 315.4, 317.1, 320.6, 324.5, 324.9, 342, 350.2, 355.2, 364.6, 364.9,
    366.3, 379.4, 389, 394.9, 395.2, 430.2, 445.7, 475.9, 490.1, 535, 580.3, 610.6, 640.5,
]

#: ReliaWiki, grouped data. The source prints the counts as running totals.
FOUR_INTERVALS_ENDS = [200, 400, 600, 3000]
FOUR_INTERVALS_COUNTS = [2, 1, 1, 7]

#: ReliaWiki, a helicopter inspected six times.
HELICOPTER_ENDS = [62, 100, 187, 210, 350, 500]
HELICOPTER_COUNTS = [12, 6, 15, 3, 18, 16]

#: ReliaWiki, mixed one-shot data: the last trial of each batch, and its failures.
MIXED_TRIALS_ENDS = [
    4, 5, 9, 12, 13, 15, 19, 20, 22, 24, 25, 28, 32, 37, 39, 40, 44, 46, 49, 50,
]
MIXED_TRIALS_COUNTS = [3, 0, 4, 1, 0, 1, 2, 1, 1, 0, 1, 1, 0, 2, 0, 1, 1, 0, 1, 0]

#: ReliaWiki, six systems tested together from 0. The source's columns are ragged, so the later
#: failures are assigned by order and end; the pooled clock does not depend on that.
SIX_SYSTEMS_ENDS = [504, 541, 454, 474, 436, 500]
SIX_SYSTEMS_TIMES = [
    [
        21, 29, 43, 43, 43, 66, 115, 159, 199, 202, 222, 248, 248, 255, 286, 286, 304, 320, 348,
        364, 404, 410, 429,
    ],
    [83, 83, 83, 169, 213, 299, 375, 431],
    [26, 26, 57, 64, 169, 213, 231, 231, 231, 231, 304, 383],
    [36, 306, 306, 334, 354, 395, 403, 448, 456, 461],
    [23, 46, 127, 166, 169, 213, 213, 255, 369, 374, 380, 415],
    [
        7, 13, 13, 31, 31, 82, 109, 137, 166, 200, 210, 220, 422, 437, 469, 469,
    ],
]
# fmt: on
