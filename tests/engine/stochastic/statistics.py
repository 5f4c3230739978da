"""Statistical assertions. Each fails a right simulator on about one seed in 10,000 or fewer."""

from collections import Counter

import numpy as np
from scipy import stats

LEVEL = 1e-4
STANDARD_ERRORS = 4.0


def assert_follows(outcomes, chances):
    """Pearson's test of hashable `outcomes` against {outcome: chance}. Rare outcomes are pooled."""
    seen, draws = Counter(outcomes), len(outcomes)
    common = [outcome for outcome, chance in chances.items() if chance * draws >= 10]
    observed = [seen[outcome] for outcome in common]
    expected = [chances[outcome] * draws for outcome in common]
    assert len(common) > 1, "the test has no power"
    rest = draws - sum(expected)
    assert draws - sum(observed) <= stats.poisson.isf(LEVEL, max(rest, 1e-9))
    statistic = np.sum(np.subtract(observed, expected) ** 2 / expected)
    assert stats.chi2.sf(statistic, len(common)) > LEVEL


def mean_and_error(samples):
    return np.mean(samples, axis=0), stats.sem(samples, axis=0)


def z_scores(samples, others):
    """How far apart the means of two sets of independent samples are, in standard errors."""
    (mean, error), (other_mean, other_error) = mean_and_error(samples), mean_and_error(others)
    return (mean - other_mean) / np.maximum(np.hypot(error, other_error), 1e-12)


def assert_same_means(samples, others):
    assert np.abs(z_scores(samples, others)).max() < STANDARD_ERRORS


def batch_means(series, batches=30):
    """Means over stretches of a stationary series, each long enough to count as independent."""
    return np.array([batch.mean(axis=0) for batch in np.array_split(series, batches)])
