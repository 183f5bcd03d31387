"""The contract that every file in conf/dataset keeps."""

import json
import pickle
import pkgutil
from dataclasses import replace

import pytest
import yaml

from bench.data.segments import META
from bench.errors import InputError
from bench.paths import CONF_DIR
from tests.data.reading import read_all

NAMES = sorted(path.stem for path in (CONF_DIR / "dataset").glob("*.yaml"))


def build(name, folder):
    settings = yaml.safe_load((CONF_DIR / "dataset" / f"{name}.yaml").read_text())
    settings |= {"seed": 0, "path": settings["path"] and str(folder)}
    return pkgutil.resolve_name(settings.pop("_target_"))(**settings)


@pytest.mark.parametrize("name", NAMES)
def test_a_source_is_built_without_touching_a_file_and_can_go_to_a_worker(name, tmp_path):
    source = build(name, tmp_path)

    assert pickle.loads(pickle.dumps(source)) == source
    assert (source.name, source.simulated) == (name, name.startswith("sim_"))
    assert (source.window_seconds is None) == (name == "table")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", [name for name in NAMES if not name.startswith("sim_")])
def test_an_absent_dataset_says_how_to_supply_it(name, tmp_path):
    source = build(name, tmp_path)

    assert not source.present()
    with pytest.raises(InputError, match=f"data fetch {name}" if source.path else r"Add dataset\.path="):
        source.files()


@pytest.mark.parametrize("name", [name for name in NAMES if name.startswith("sim_")])
def test_caps_choose_among_the_same_segments_and_shards_name_no_folder(name, tmp_path):
    source = replace(build(name, tmp_path), subjects=8, segments=4)
    capped = replace(source, max_subjects=3, max_segments=2)
    whole, part = read_all(source).set_index("segment", drop=False), read_all(capped)

    assert list(whole.columns[: len(META)]) == list(META)
    assert whole.segment.is_unique
    assert part.subject.nunique() == 3
    assert part.groupby("subject").size().max() <= 2
    assert len(part) + sum(capped.inventory().skipped.values()) == len(whole)
    assert whole.loc[part.segment, list(META)].reset_index(drop=True).equals(part[list(META)])
    assert all((whole.ppg[row.segment] == row.ppg).all() for row in part.itertuples())
    assert str(tmp_path) not in json.dumps([shard.where for shard in source.inventory().shards], allow_nan=False)


def test_the_default_caps_keep_all_of_the_samples(samples):
    inventories = {name: build(name, samples).inventory() for name in ("ppgbp", "uci")}

    assert not any(inventory.skipped for inventory in inventories.values())
    assert sum(len(shard.where["pieces"]) for shard in inventories["uci"].shards) == 2625
    assert not build("pulsedb", samples).present()
