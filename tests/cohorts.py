"""Small cohorts for tests: made-up tables, and simulated recordings taken through the real cache."""

import numpy as np
import pandas as pd
import yaml

from bench.cohort.assembly import assemble
from bench.cohort.dataset import Dataset
from bench.cohort.quality import Quality
from bench.data.segments import meta_frame
from bench.learning.fitting import Method
from bench.paths import CONF_DIR
from bench.settings.objects import build

WIDE = Quality(sbp=(40, 300), dbp=(15, 200))


def node(axis, name, **changes):
    settings = yaml.safe_load((CONF_DIR / axis / f"{name}.yaml").read_text())
    return settings | ({"seed": 0} if "seed" in settings else {}) | changes


def regime(name, **changes):
    return build(node("regime", name, **changes))


def method(model, selection="none"):
    return Method(build(node("model", model)["estimator"]), build(node("selection", selection)["selector"]))


def made_up(subjects=30, each=6, seed=0, ids=True):
    """A cohort table with two records a subject; without ids, a subject stands for one record."""
    rng, rows = np.random.default_rng(seed), np.arange(subjects * each)
    who = rows // each
    sbp = rng.normal(125, 18, subjects)[who] + rng.normal(0, 4, len(rows))
    table = meta_frame(
        len(rows),
        segment=[f"seg{row}" for row in rows],
        subject=[f"s{number}" for number in who],
        record=[f"r{row // (each // 2 if ids else each)}" for row in rows],
        time=rows % each * 10.0,
        position=np.nan if ids else who,
        sbp=sbp,
        dbp=sbp * 0.6 + rng.normal(0, 3, len(rows)),
    )
    return table.assign(waveform=rows, group=who, cluster=who)


def noise(table, columns=8, seed=1):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(len(table), columns))).add_prefix("x")


def opened(name, folder, out_dir=None, **changes):
    settings = node("dataset", name, path=str(folder), **changes)
    return Dataset.open(settings, out_dir or folder)


def extracted(name, folder, out_dir=None, **changes):
    return assemble(opened(name, folder, out_dir, **changes), WIDE)
