"""Works out the statistics of each report that is named, from its results, and compares."""

import csv
import json
import sys
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

# A table, its column among the ranks, its field, and the sign that makes less the better.
MEASURES = [
    ("ratio", "Size", "ratio_percent", 1),
    ("compression", "Compression", "compress_mbps", -1),
    ("decompression", "Decompression", "decompress_mbps", -1),
    ("access-time", "Access", "access_ns", 1),
]


def table(report, name):
    with (report / "statistics" / f"table-{name}.csv").open(encoding="utf-8") as file:
        return {next(iter(line.values())): line for line in csv.DictReader(file)}


def holm(p_values):
    order = np.argsort(p_values)
    raised = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(raised, 1)[np.argsort(order)]


def check_pair(line, ratios, sign):
    assert_allclose(float(line["Ratio"]), stats.gmean(ratios))
    logarithms = np.log(ratios)
    counts = [np.sum(np.sign(sign * logarithms) == side) for side in (-1, 0, 1)]
    assert [int(line[name]) for name in ("Wins", "Ties", "Losses")] == counts
    assert_allclose(float(line["p"]), stats.wilcoxon(logarithms).pvalue, rtol=1e-6)
    drawn = stats.bootstrap((logarithms,), np.mean, method="percentile", rng=1)
    ends = np.log([float(line["95 % from"]), float(line["95 % to"])])
    assert_allclose(ends, drawn.confidence_interval, atol=0.25 * drawn.standard_error)


def check_ranks(ranks, column, figures, sign):
    costs = sign * np.array(list(figures.values()))
    codecs, datasets = costs.shape
    expected = dict(zip(figures, stats.rankdata(costs, axis=0).mean(axis=1), strict=True))
    expected["Friedman's chi-squared"], expected["Friedman's p"] = stats.friedmanchisquare(*costs)
    spread = np.sqrt(codecs * (codecs + 1) / (12 * datasets))
    expected["Critical difference"] = stats.studentized_range.ppf(0.95, codecs, np.inf) * spread
    assert_allclose([float(ranks[name][column]) for name in expected], list(expected.values()), rtol=1e-6)


comparisons = 0
for report in map(Path, sys.argv[1:]):
    rows = json.loads((report / "results.json").read_text(encoding="utf-8"))["rows"]
    for name, column, field, sign in MEASURES:
        figures = {}
        for row in rows:
            if row[field] is not None:
                figures.setdefault(row["codec"], []).append(row[field])
        lines = table(report, name)
        for rival, line in lines.items():
            check_pair(line, np.divide(figures["mine"], figures[rival]), sign)
            comparisons += 1
        plain, corrected = ([float(line[key]) for line in lines.values()] for key in ("p", "Holm's p"))
        assert_allclose(corrected, holm(plain))
        check_ranks(table(report, "ranks"), column, figures, sign)
print(comparisons, "comparisons")
