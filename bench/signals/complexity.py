"""Entropies, fractal dimensions and kin. Each takes (segments, samples) and gives a value per segment, NaN if flat."""

import numpy as np

from bench.signals.compiling import kernel, summing_kernel
from bench.types import Array


@kernel
def template_entropies(signals: Array, order: int, tolerance_sd: float) -> tuple[Array, Array]:
    """Sample entropy (Richman and Moorman, 2000) and approximate entropy (Pincus, 1991), in nats, from one pass."""
    sample, approximate = np.full(len(signals), np.nan), np.full(len(signals), np.nan)
    for row in range(len(signals)):
        x = signals[row]
        if len(x) > order + 1 and x.std() > 0:
            short, long = _matches(x, order, tolerance_sd * x.std())
            approximate[row] = np.log(short / len(short)).mean() - np.log(long / len(long)).mean()
            # Sample entropy leaves out self-matches, and the last short template, which has no long one.
            pairs = short.sum() - len(short) - 2 * (short[-1] - 1)
            sample[row] = np.log(pairs / (long.sum() - len(long)))
    return sample, approximate


@summing_kernel
def _matches(x: Array, order: int, tolerance: float) -> tuple[Array, Array]:
    """For each template of `order` samples, and of one more, how many lie within `tolerance`, itself included."""
    short, long = np.ones(len(x) - order + 1, np.int32), np.ones(len(x) - order, np.int32)
    close, match = np.empty(len(x), np.int32), np.empty(len(x), np.int32)
    for lag in range(1, len(short)):
        later = x[lag:]
        for i in range(len(later)):
            close[i] = abs(x[i] - later[i]) <= tolerance
        match[: len(later)] = 1
        for k in range(order + 1):
            shifted = close[k : len(later)]
            for i in range(len(shifted)):
                match[i] &= shifted[i]
            if k >= order - 1:
                counts = long if k == order else short
                partners = counts[lag:]
                for i in range(len(shifted)):
                    counts[i] += match[i]
                for i in range(len(shifted)):
                    partners[i] += match[i]
    return short.astype(np.float64), long.astype(np.float64)


@kernel
def fuzzy_entropy(signals: Array, order: int, tolerance_sd: float) -> Array:
    """Fuzzy entropy (Chen et al., 2007) in nats: templates less their means, alike by exp(-distance / tolerance)."""
    entropy = np.full(len(signals), np.nan)
    for row in range(len(signals)):
        x = signals[row]
        if len(x) > order + 1 and x.std() > 0:
            scaled, count = x / (tolerance_sd * x.std()), len(x) - order
            entropy[row] = np.log(_total_likeness(scaled, order, count) / _total_likeness(scaled, order + 1, count))
    return entropy


@summing_kernel
def _total_likeness(x: Array, order: int, count: int) -> float:
    """Sums exp(-max |a - b|) over pairs as the least of exp(a) exp(-b) and exp(-a) exp(b): no exp is taken per pair."""
    up = np.empty((order, count))
    for i in range(count):
        mean = x[i : i + order].mean()
        for k in range(order):
            up[k, i] = np.exp(x[i + k] - mean)
    down, alike, total = 1 / up, np.ones(count), 0.0
    for i in range(count - 1):
        for k in range(order):
            own_up, own_down, ups, downs = up[k, i], down[k, i], up[k, i + 1 :], down[k, i + 1 :]
            if k < order - 1:
                for j in range(len(ups)):
                    alike[j] = min(alike[j], own_up * downs[j], own_down * ups[j])
            else:
                for j in range(len(ups)):
                    total += min(alike[j], own_up * downs[j], own_down * ups[j])
                    alike[j] = 1.0
    return total


@kernel
def entropy_of(weights: Array) -> float:
    """Shannon entropy, in nats, of weights that need not sum to 1."""
    total, entropy = weights.sum(), 0.0
    for weight in weights:
        if weight > 0:
            entropy -= weight / total * np.log(weight / total)
    return entropy if total > 0 else np.nan


@kernel
def histogram_entropy(signals: Array, bins: int) -> Array:
    """Shannon entropy, in bits, of the samples sorted into equal bins over their range."""
    entropy = np.full(len(signals), np.nan)
    for row in range(len(signals)):
        x = signals[row]
        low, span, counts = x.min(), x.max() - x.min(), np.zeros(bins)
        if 0 < span < np.inf:
            for value in x:
                counts[min(int((value - low) / span * bins), bins - 1)] += 1
            entropy[row] = entropy_of(counts) / np.log(2)
    return entropy


@kernel
def permutation_entropy(signals: Array, order: int) -> Array:
    """Entropy of the orderings of `order` consecutive samples (Bandt and Pompe, 2002), scaled to 0..1."""
    entropy, patterns = np.full(len(signals), np.nan), np.arange(1, order + 1).prod()
    for row in range(len(signals)):
        x, counts = signals[row], np.zeros(patterns)
        if x.std() > 0:
            for start in range(len(x) - order + 1):
                code = 0
                for i in range(order - 1):
                    code *= order - i
                    for j in range(i + 1, order):
                        code += x[start + j] < x[start + i]
                counts[code] += 1
            entropy[row] = entropy_of(counts) / np.log(patterns)
    return entropy


@kernel
def higuchi_dimension(signals: Array, longest_step: int) -> Array:
    """How fast the curve's length falls as it is sampled more coarsely (Higuchi, 1988)."""
    dimension, steps = np.empty(len(signals)), np.arange(1, longest_step + 1)
    for row in range(len(signals)):
        x, lengths = signals[row], np.zeros(longest_step)
        for step in steps:
            for start in range(step):
                strides, path = (len(x) - 1 - start) // step, 0.0
                for i in range(start, start + strides * step, step):
                    path += abs(x[i + step] - x[i])
                lengths[step - 1] += path * (len(x) - 1) / (strides * step**3)
        dimension[row] = -slope(np.log(steps), np.log(lengths))
    return dimension


@kernel
def slope(x: Array, y: Array) -> float:
    """Of the least-squares line."""
    centred = x - x.mean()
    return (centred * y).sum() / (centred * centred).sum()


def katz_dimension(signals: Array) -> Array:
    """From the curve's length and its farthest point from the start (Katz, 1988), both in amplitude alone."""
    mean_step = np.abs(np.diff(signals)).mean(axis=1)
    return np.log(signals.shape[1] - 1) / np.log(np.abs(signals - signals[:, :1]).max(axis=1) / mean_step)
