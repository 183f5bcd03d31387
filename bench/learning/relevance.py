"""How much each column says about the label, and about the other columns. Pure functions of arrays."""

import numpy as np
from sklearn.neighbors import NearestNeighbors

from bench.types import Array, Index

MAX_BINS = 8


def correlations(x: Array) -> Array:
    """Absolute Pearson correlations between columns; 0 for a constant one."""
    centred = x - x.mean(axis=0)
    unit = centred / np.where(np.ptp(x, axis=0) > 0, np.linalg.norm(centred, axis=0), np.inf)
    return np.abs(unit.T @ unit)


def mutual_information(x: Array) -> Array:
    """Mutual information in nats between every pair of columns, each cut into equally filled bins."""
    rows, width = x.shape
    bins = int(np.clip(np.cbrt(rows), 2, MAX_BINS))
    edges = np.quantile(x, np.arange(1, bins) / bins, axis=0)
    codes = (x[:, None, :] > edges).sum(axis=1)
    members = (codes[:, :, None] == np.arange(bins)).reshape(rows, -1).astype(np.float32)
    joint = (members.T @ members).astype(np.float64) / rows
    independent = np.outer(joint.diagonal(), joint.diagonal())
    ratio = np.divide(joint, independent, out=np.ones_like(joint), where=joint > 0)
    return (joint * np.log(ratio)).reshape(width, bins, width, bins).sum(axis=(1, 3))


def relief_weights(x: Array, y: Array, references: Index, neighbours: int) -> Array:
    """RReliefF (Robnik-Šikonja and Kononenko, 2003), from the nearest neighbours of the reference rows.

    A weight is P(the feature differs | the label differs) minus P(the feature differs | the label does not).
    """
    spans = np.ptp(x, axis=0)
    x, y = x / np.where(spans > 0, spans, 1.0), y / (np.ptp(y) or 1.0)
    search = NearestNeighbors(n_neighbors=min(neighbours + 1, len(x)), metric="manhattan", algorithm="brute").fit(x)
    # The first neighbour is the row itself, or one identical to it.
    nearest = search.kneighbors(x[references], return_distance=False)[:, 1:]
    feature_gaps = np.abs(x[nearest] - x[references, None]).reshape(-1, x.shape[1])
    label_gaps = np.abs(y[nearest] - y[references, None]).ravel()
    differs, agrees = label_gaps, 1 - label_gaps
    return differs @ feature_gaps / (differs.sum() or 1.0) - agrees @ feature_gaps / (agrees.sum() or 1.0)
