"""Writes a simulated cohort as UCI's parts: records with no ids, where neighbours are often one patient."""

from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

import numpy as np

from bench.data.simulator import matfile
from bench.data.simulator.people import Population, draw_person
from bench.data.simulator.waves import draw_waves
from bench.data.uci import BLOCK, FS
from bench.types import Array

PARTS = 4
RECORDS_PER_PATIENT = (2, 10)
OVERLAP = 0.01  # the share of records that start with the last block of the one before


def write_uci(folder: Path, population: Population, records: int, segments: int, bad: float = 0.03) -> None:
    """`records` records of 1 to `segments` blocks of 8 s each."""
    stream = _records(population, segments, bad)
    for number, part in enumerate(np.array_split(np.arange(records), min(PARTS, records)), 1):
        with matfile.create(folder / f"Part_{number}.mat") as file:
            file.cells(f"Part_{number}", [file.refer(record) for record in islice(stream, len(part))], shape=(-1, 1))


def _records(population: Population, segments: int, bad: float) -> Iterator[Array]:
    """Records as (samples, 3), patient after patient."""
    for patient in count():
        rng = population.generator("uci", patient)
        lengths = rng.integers(1, segments, rng.integers(*RECORDS_PER_PATIENT, endpoint=True), endpoint=True)
        waves = draw_waves(draw_person(population, rng, lengths.tolist()), slice(None), rng, FS, BLOCK, bad)
        blocks = np.stack([rng.uniform(0.8, 2.2) * (waves.ppg + 0.5), waves.abp, waves.ecg], axis=-1)
        starts = np.cumsum(lengths)[:-1]
        repeated = starts[rng.random(len(starts)) < OVERLAP]
        blocks[repeated] = blocks[repeated - 1]
        yield from (record.reshape(-1, 3) for record in np.split(blocks, starts))
