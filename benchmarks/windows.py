"""The 8 s windows that the signal benchmarks run on, and the tables that they print."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from bench.data.segments import Batch, Source
from bench.data.simulator.sources import SimUci
from bench.data.uci import Uci


@contextmanager
def uci_or_simulated(data_dir: Path | None) -> Iterator[Source]:
    """The UCI records under `data_dir`; if there are none, simulated ones in the same layout."""
    if data_dir is not None and (real := Uci(path=str(data_dir), max_subjects=3000, max_segments=5)).present():
        yield real
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield SimUci(path=folder, subjects=1000, segments=2)


def batches(source: Source) -> Iterator[Batch]:
    """Every batch of a source."""
    for shard in source.inventory().shards:
        yield from (batch for batch in source.read(shard) if isinstance(batch, Batch))


def described(source: Source, count: int) -> str:
    """What the windows are, for a heading."""
    return f"{count:,} {'simulated' if source.simulated else 'UCI'} windows of 8 s"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))
