import numpy as np

from bench.data.segments import meta_frame


def cohort(subjects=100, each=5, between=15.0, within=5.0, seed=0):
    """Simulated labels: a level per subject, with SD `between`, plus noise with SD `within`."""
    rng = np.random.default_rng(seed)
    owner = np.repeat(np.arange(subjects), each)
    sbp, dbp = (
        centre + scale * (rng.normal(0, between, subjects)[owner] + rng.normal(0, within, len(owner)))
        for centre, scale in ((130, 1.0), (70, 0.5))
    )
    ids = [f"p{number}" for number in owner]
    segments = [f"s{row}" for row in range(len(owner))]
    table = meta_frame(len(owner), segment=segments, subject=ids, record=ids, sbp=sbp, dbp=dbp)
    return table.assign(waveform=np.arange(len(owner)))


def per_subject(table, values):
    return np.asarray(values)[table["subject"].factorize()[0]]
