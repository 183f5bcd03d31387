from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.data.caps import Capped, pack
from bench.errors import InputError

CAP = st.none() | st.integers(1, 12)


@given(st.dictionaries(st.integers(0, 99).map(str), st.integers(1, 20)), CAP, CAP)
def test_caps_are_filled_exactly_and_every_other_segment_is_counted(counts, subjects, segments):
    skipped = Counter()
    kept = Capped(name="x", max_subjects=subjects, max_segments=segments).choose(counts, skipped)

    assert len(kept) == min(len(counts), subjects or 99)
    for subject, rows in kept.items():
        assert len(set(rows) & set(range(counts[subject]))) == len(rows) == min(counts[subject], segments or 99)
    assert sum(map(len, kept.values())) + skipped.total() == sum(counts.values())


def test_the_choice_follows_the_seed_and_not_the_order_of_the_files():
    counts = {f"s{number}": 30 for number in range(50)}

    def choose(seed, counts):
        return Capped(name="x", max_subjects=10, max_segments=5, seed=seed).choose(counts, Counter())

    assert choose(0, counts) == choose(0, dict(reversed(counts.items()))) != choose(1, counts)


def test_the_default_pulsedb_caps_leave_every_official_subset_usable():
    published = [(1293, {"Train": 360, "CalBased_Test": 40}), (144, {"CalFree_Test": 400})]
    published.append((116, {"AAMI_Test": 6, "AAMI_Cal": 605}))
    counts = {f"{size}-{number}": subsets for size, subsets in published for number in range(size)}

    kept = Capped(name="x", max_subjects=1200, max_segments=16).choose_within_subsets(counts, Counter())

    assert all(set(kept[subject]) == set(counts[subject]) for subject in kept)
    aami = [len(subsets["AAMI_Test"]) for subsets in kept.values() if "AAMI_Test" in subsets]
    assert len(aami) >= 85
    assert sum(aami) >= 255


@pytest.mark.parametrize("cap", [0, -1, 2.5, "all", True])
def test_a_cap_that_is_no_count_is_refused(cap):
    with pytest.raises(InputError, match=r"dataset\.max_subjects.*null"):
        Capped(name="x", max_subjects=cap)


@given(st.lists(st.integers(0, 25)))
def test_shards_are_bounded_and_hold_every_row_once(sizes):
    shards = pack((({"file": file}, range(size)) for file, size in enumerate(sizes)), size=10)

    held = [(piece["file"], row) for shard in shards for piece in shard.where["pieces"] for row in piece["rows"]]
    assert held == [(file, row) for file, size in enumerate(sizes) for row in range(size)]
    assert all(0 < shard.rows <= 10 for shard in shards)
