"""The figures of Weiss, Felner and Kaminka's BEAUTY paper."""

# Table 2, in percent: instances, third-layer applications for each variant, expansions for the two anytime ones.
SAVINGS = {
    "barman": "495 58.23±4.52 49.27±13.29 48.91±13.39 189.1±20.13 837.32±136.03",
    "caldera": "72 83.25±3.01 58.48±8.08 57.88±8.42 176.42±9.72 905.15±90.99",
    "cavediving": "54 70.77±0.78 59.26±3.33 59.26±3.33 200±0 981.48±47.88",
    "elevators": "27 28.81±3.23 10.13±6.9 6.4±5.18 145.45±27.48 724.26±210.48",
    "floortile": "36 54.83±0.76 45.13±7.51 44.6±7.68 183.53±13.31 890.43±100.06",
    "parcprinter": "36 83.12±2.62 25.02±11.24 22.38±9.93 136.34±15.58 810.26±98.03",
    "scanalyzer": "18 48.18±1.65 48.16±1.66 48.16±1.66 200±0 994.44±23.57",
    "settlers": "36 71.87±2.22 40.88±13.61 35.34±15.16 177.87±20.82 692.36±142.32",
    "sokoban": "36 52.24±0.9 49.2±2.44 48.89±2.68 196.34±4.2 934.51±94.83",
    "tetris": "45 63.3±4.74 41.91±7.27 41.09±8.37 180.3±10.41 907.11±126.24",
    "transport": "41 47.25±4.09 17.53±8.76 16.01±8.73 144.92±20.83 760.46±132.08",
    "woodworking": "18 61.39±1.54 44.35±6.09 37.95±6.33 185.21±8.7 816±183.54",
    "all domains": "914 60.82±11.57 46.03±15.75 45.13±16.37 182.67±23.66 849.65±142.31",
}
# Tables 3 and 4, by iteration.
FINAL = ("0", "0", "0", "0.33", "1.09", "2.52", "10.5", "15.65", "19.91", "50")
BOUND = "40.01±7.43 62.87±8.78 76.39±8.68 84.8±7.98 90.16±6.8 93.54±5.73 95.41±4.88 96.62±4.07 97.06±3.95 100±0"
PRUNED = "0±0 0.77±4.65 1.8±7.31 3.53±10.49 10.05±15.56 10.71±16.17 12.46±17.3 14.86±18.23 16.68±18.77 25.98±22.17"
# Section 5.3: by how many percent the first upper bound exceeds l*, on average.
FIRST_EXCESS = 0.82


def savings(domain: str) -> list[str]:
    """The row of Table 2 for a folder such as barman-opt11-strips. It is empty if the paper has none."""
    return SAVINGS.get(domain.split("-")[0], "").split()


def implied_pruning(domain: str) -> float | None:
    """The percentage that the last iteration prunes, which the paper gives only for all domains together.

    BEAUTY applies the third layer to about the edges that are evaluated, and A-BEAUTY-10 to those that are not pruned.
    """
    if not (row := savings(domain)):
        return None
    beauty, _, anytime = (float(cell.split("±")[0]) for cell in row[1:4])
    return 100 * (1 - anytime / beauty)
