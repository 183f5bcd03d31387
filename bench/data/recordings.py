"""A user's own recordings, cut into windows."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from bench.data.batching import BATCH_SAMPLES, Segment, batches
from bench.data.caps import SUBJECT_CAP, Capped, pack
from bench.data.listing import Entry, Listing, find_manifest, from_headers, from_manifest
from bench.data.segments import DEMOGRAPHICS, Batch, Inventory, Shard
from bench.data.signal_files.formats import open_signal, resolve
from bench.data.signal_files.recording import Recording
from bench.errors import InputError

WINDOW_SECONDS = 8.0
MIN_WINDOW_SECONDS, MAX_WINDOW_SECONDS = 1, 600
LABELS = ("auto", "manifest")


class Measured(NamedTuple):
    """A listed recording, once its file has been looked into."""

    entry: Entry
    windows: int
    seconds: float
    channels: tuple[str, ...]


def read_recording(
    path: Path | str, fs: float | None = None, window_seconds: float | None = WINDOW_SECONDS
) -> Iterator[Batch]:
    """The windows of one signal file, with no labels. `meta.time` is each window's start in seconds.

    `fs` (Hz) is needed where the file states none. A recording shorter than a window is one segment.
    """
    path, seconds = resolve(Path(path)), window_seconds or WINDOW_SECONDS
    recording = open_signal(path, fs)
    if not recording.length:
        raise InputError(f"{path} holds no samples. Export it again.")
    rows = range(recording.length // _width(recording, seconds))
    meta = {"subject": path.stem, "record": path.name, "time": 0.0}
    return batches(_windows(recording, seconds, rows, path.name, meta))


@dataclass(frozen=True, kw_only=True)
class Recordings(Capped):
    """The files that a manifest lists, or a folder of WFDB records."""

    name: str = "recordings"
    window_seconds: float = WINDOW_SECONDS
    fs: float | None = None  # for files whose rate neither they nor the manifest state
    labels: str = "auto"  # the arterial channel where there is one; or always the manifest's
    ppg_channel: str | None = None
    subject_pattern: str | None = None  # for WFDB records with no manifest

    def __post_init__(self) -> None:
        super().__post_init__()
        seconds = self.window_seconds
        if not isinstance(seconds, int | float) or not MIN_WINDOW_SECONDS <= seconds <= MAX_WINDOW_SECONDS:
            raise InputError(
                f"dataset.window_seconds is {seconds!r}. Give {MIN_WINDOW_SECONDS} to {MAX_WINDOW_SECONDS}."
            )
        if not isinstance(self.fs, int | float | None):
            raise InputError(f"dataset.fs is {self.fs!r}. Give the sampling rate as a number, in Hz.")
        if self.labels not in LABELS:
            raise InputError(f"dataset.labels is {self.labels!r}. Choose one of {', '.join(LABELS)}.")

    def present(self) -> bool:
        return bool(self.path) and self.root.exists()

    def files(self) -> list[Path]:
        listing = self._listing()
        files = [listing.origin] if listing.origin.is_file() else []
        for entry in listing.entries:
            if absent := [file for file in entry.files if not file.is_file()]:
                raise InputError(f"{entry.files[0]} needs {absent[0]}, which is absent. Copy the whole record.")
            files += entry.files
        return list(dict.fromkeys(files))

    def inventory(self) -> Inventory:
        listing = self._listing()
        subjects = self._measure(listing)
        kept = self.choose({name: sum(one.windows for one in own) for name, own in subjects.items()}, listing.skipped)
        pieces = [piece for name, rows in kept.items() for piece in _pieces(subjects[name], rows)]
        every = [one for own in subjects.values() for one in own]
        arterial = [("sbp" not in one.entry.meta) for one in every]
        provides = {
            "ppg": True,
            "ecg": any("ecg" in one.channels for one in every),
            "demographics": any(name in one.entry.meta for one in every for name in DEMOGRAPHICS),
            # Without times, only a label that is measured in every window can follow a subject's course.
            "time": all(arterial) or all("time" in one.entry.meta for one in every),
        }
        return Inventory(
            shards=pack(pieces),
            provides=tuple(name for name, held in provides.items() if held),
            subject_ids="assumed" if listing.assumed_ids else "known",
            reference="arterial" if all(arterial) else "unknown" if any(arterial) else "cuff",
            skipped=dict(listing.skipped),
            notes=tuple(dict.fromkeys([*listing.notes, *_caveats(subjects, provides)])),
        )

    def read(self, shard: Shard) -> Iterator[Batch]:
        return batches(segment for piece in shard.where["pieces"] for segment in self._segments(piece))

    def _segments(self, piece: dict[str, Any]) -> Iterator[Segment]:
        recording = self._open(piece["file"], piece["fs"])
        for segment in _windows(recording, self.window_seconds, piece["rows"], piece["file"], piece["meta"]):
            yield segment._replace(abp=None) if "sbp" in piece["meta"] else segment

    def _open(self, file: str, fs: float | None) -> Recording:
        folder = self.root if self.root.is_dir() else self.root.parent
        return open_signal(folder / file, fs or self.fs, self.ppg_channel)

    def _listing(self) -> Listing:
        if not self.root.exists():
            raise InputError(
                f"{self.root} does not exist. Set dataset.path to a folder of recordings, or its manifest."
            )
        manifest = find_manifest(self.root)
        listing = (
            from_manifest(manifest) if manifest else from_headers(self.root, self.subject_pattern, self.ppg_channel)
        )
        if not listing.entries:
            raise _nothing_usable(listing)
        return listing

    def _measure(self, listing: Listing) -> dict[str, list[Measured]]:
        """Each subject's labelled recordings. The files of subjects over the cap are never opened."""
        cut: Counter[str] = Counter()
        wanted = self.choose(Counter(entry.meta["subject"] for entry in listing.entries), cut)
        if cut[SUBJECT_CAP]:
            listing.skipped[f"whole recording {SUBJECT_CAP}"] = cut[SUBJECT_CAP]
        subjects = defaultdict(list)
        for entry in (entry for entry in listing.entries if entry.meta["subject"] in wanted):
            recording = self._open(entry.file, entry.fs)
            listing.notes += recording.notes
            given = {"sbp", "dbp"} <= set(entry.meta)
            if "abp" in recording.channels and self.labels == "auto":
                entry = replace(entry, meta={k: v for k, v in entry.meta.items() if k not in ("sbp", "dbp")})
                if given:
                    listing.notes.append(
                        "Arterial channels gave the labels; dataset.labels=manifest uses the manifest's."
                    )
            elif not given:
                listing.skipped["recording with no sbp and dbp, and no arterial channel in use"] += 1
                continue
            if not recording.length:
                listing.skipped["recording with no samples"] += 1
                continue
            windows, rest = divmod(recording.length, _width(recording, self.window_seconds))
            if rest >= recording.fs:
                listing.skipped["end of a recording, shorter than a window"] += 1
            subjects[entry.meta["subject"]].append(
                Measured(entry, windows, recording.length / recording.fs, recording.channels)
            )
        if not subjects:
            raise _nothing_usable(listing)
        return subjects


def _width(recording: Recording, seconds: float) -> int:
    return min(recording.length, round(seconds * recording.fs))


def _windows(
    recording: Recording, seconds: float, rows: Sequence[int], file: str, meta: dict[str, Any]
) -> Iterator[Segment]:
    """The windows numbered `rows`. Neighbours are read together, a bounded stretch at a time."""
    width, wanted = _width(recording, seconds), set(rows)
    first = stop = 0
    stretch = {}
    for row in rows:
        if row >= stop:
            first, stop = row, row + 1
            while stop in wanted and (stop - first) * width < BATCH_SAMPLES:
                stop += 1
            stretch = recording.read(first * width, stop * width)
        span = slice((row - first) * width, (row - first + 1) * width)
        own = {"segment": f"{file}/{row}", "time": meta["time"] + row * width / recording.fs}
        yield Segment(meta | own, recording.fs, **{channel: values[span] for channel, values in stretch.items()})


def _pieces(recordings: list[Measured], rows: list[int]) -> Iterator[tuple[dict[str, Any], list[int]]]:
    """Share a subject's chosen windows among their recordings, and give each recording its start."""
    timed = all("time" in one.entry.meta for one in recordings)
    first, free = 0, -math.inf if timed else 0.0
    for one in sorted(recordings, key=lambda one: one.entry.meta["time"]) if timed else recordings:
        # Times may be mere dates or visit numbers, so a recording never starts before the last has ended.
        start = max(free, one.entry.meta["time"]) if timed else free
        own = [row - first for row in rows[bisect_left(rows, first) : bisect_left(rows, first + one.windows)]]
        yield {"file": one.entry.file, "fs": one.entry.fs, "meta": one.entry.meta | {"time": start}}, own
        first, free = first + one.windows, start + one.seconds


def _caveats(subjects: dict[str, list[Measured]], provides: dict[str, bool]) -> Iterator[str]:
    every = [one for own in subjects.values() for one in own]
    if any(one.windows > 1 and "sbp" in one.entry.meta for one in every):
        yield "All the windows of a recording share its one reading from the manifest."
    if provides["ecg"] and (lacking := sum("ecg" not in one.channels for one in every)):
        yield f"{lacking:,} of {len(every):,} recordings have no ECG; their ECG features are imputed."
    untimed = any("time" not in one.entry.meta for own in subjects.values() if len(own) > 1 for one in own)
    if provides["time"] and untimed:
        yield "Recordings with no time are taken to follow one another in the order listed."


def _nothing_usable(listing: Listing) -> InputError:
    reasons = "; ".join(f"{count:,} x {reason}" for reason, count in listing.skipped.items())
    return InputError(
        f"{listing.origin} gives no usable recording ({reasons}). Each needs a subject, a PPG, and either an arterial "
        "channel or sbp and dbp in a manifest.csv."
    )
