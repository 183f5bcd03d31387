"""Simulated predictions for the tests of scores and audits."""

import numpy as np

from benchmarks.audit import simulate


def cohort(rng, subjects=30, each=6, uneven=False):
    sizes = np.ceil(rng.lognormal(np.log(each), 1, subjects)).astype(int) if uneven else np.full(subjects, each)
    table = simulate(rng, sizes)
    return table.assign(subject="s" + table.subject.astype("str"))
