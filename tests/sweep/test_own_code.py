"""The examples of docs/own-models.md as printed, and the model that they save."""

import json
import pickle
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bench import extract
from bench.cli import main
from bench.hashing import target_digest
from bench.settings.objects import build
from bench.settings.own_code import load_own_code
from bench.tracking.store import Store
from tests.sweep.harness import SMALL, leaderboard, results, run, sweep
from tests.sweep.planning import points, write

PAGE = (Path(__file__).parents[2] / "docs" / "own-models.md").read_text()
COMMAND = [*shlex.split(re.search(r"```sh\nbpbench (.*)\n", PAGE)[1]), "workers=1"]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    for text, name in re.findall(r"```(?:python|yaml)\n(# (\S+)\n.*?)```", PAGE, flags=re.DOTALL):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    results(folder / "results")
    status, said = run(*COMMAND, cwd=folder)
    assert status == 0, said
    return folder


@pytest.fixture
def recording(tmp_path):
    """Three windows of a pulse at 75 bpm, the second of them flat."""
    phase = np.arange(3 * 2100) / 1000 % 0.8
    pulse = sum(
        height * np.exp(-(((phase - at) / width) ** 2)) for height, at, width in [(1, 0.2, 0.1), (0.5, 0.42, 0.16)]
    )
    pulse[2100:4200] = 0
    np.savetxt(tmp_path / "pulse.csv", pulse)
    return tmp_path / "pulse.csv", pulse


@pytest.mark.slow
def test_the_examples_run_and_the_model_gets_the_functions_columns(example):
    assert set(leaderboard(example / "results").model) == {"log_ridge"}
    card = json.loads(next(example.rglob("card.json")).read_text())
    assert card["columns"][45:] == ["longest_rise_s", "above_mean"]


@pytest.mark.slow
def test_editing_the_class_runs_its_cell_again_and_replaces_its_rows(example, tmp_path):
    folder = shutil.copytree(example, tmp_path / "edited")
    source = folder / "my_models.py"
    source.write_text(source.read_text().replace("return np.exp(", "return 50 + np.exp("))
    assert run(*COMMAND, cwd=folder)[0] == 0
    before, after = leaderboard(example / "results"), leaderboard(folder / "results")
    assert list(after.me - before.me) == pytest.approx([50, 50], abs=1e-2)


def test_editing_a_module_that_the_users_module_imports_changes_its_hash(tmp_path, monkeypatch):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab" / "models.py").write_text("import numpy\nfrom . import parts")
    monkeypatch.syspath_prepend(tmp_path)
    hashes = set()
    for size in (1, 2, 2):
        (tmp_path / "lab" / "parts.py").write_text(f"SIZE = {size}")
        hashes.add(target_digest("lab.models.Net"))
    assert len(hashes) == 2


@pytest.mark.slow
def test_a_saved_model_predicts_alike_through_the_command_and_through_mlflow(example, recording, tmp_path):
    (path, pulse), out = recording, example / "results"
    [run_id] = set(leaderboard(out).run_id)
    status, said = run("predict", run_id[:8], path, "--fs", 1000, "--out-dir", out, "-o", "rows.csv", cwd=tmp_path)
    assert status == 0, said
    assert all(words in said for words in ("not a medical device", "SIMULATED", "rejected: "))
    rows = pd.read_csv(tmp_path / "rows.csv")
    assert list(rows.sbp.notna()) == [True, False, True]
    assert rows.heart_rate[0] == pytest.approx(75, abs=1)
    assert rows.sbp_lo[0] < rows.sbp[0] < rows.sbp_hi[0]

    namespace = {}
    exec((example / "my_features.py").read_text(), namespace)
    extract(pulse[:2100], 1000).assign(**namespace["rise"](pulse[:2100], 1000, None)).to_parquet(tmp_path / "x.parquet")
    script = (
        f"import mlflow, pandas; mlflow.set_tracking_uri({Store.open(out).uri!r});"
        f"print(mlflow.pyfunc.load_model('runs:/{run_id}/model').predict(pandas.read_parquet('x.parquet')).sbp[0])"
    )
    loaded = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert loaded.returncode == 0, loaded.stderr
    assert float(loaded.stdout) == pytest.approx(rows.sbp[0], abs=1e-3)


def test_predict_asks_for_what_it_lacks(out, recording, capsys):
    assert sweep(out, *SMALL, "features=ppg_demo", "model=ridge", "regime=inter", "save_model=true") == 0
    run_id, path = leaderboard(out).run_id[0], str(recording[0])
    for arguments, said in [
        (["nonsense", path], run_id),
        ([run_id, path], "sampling rate"),
        ([run_id, path, "--fs", "1000", "--age", "50"], "--sex, --height, --weight"),
        ([run_id, path, "--height", "1.8"], "cm"),
    ]:
        assert main(["predict", *arguments]) == 2
        assert said in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("estimator: {_target_: nowhere.Model}", "Cannot load nowhere.Model"),
        ("_target_: sklearn.svm.SVR", "has no `estimator`"),
        ("estimator:\n\t_target_: x", "mine.yaml is not valid YAML"),
    ],
)
def test_a_slip_in_a_users_file_is_named_before_anything_runs(out, capsys, text, said):
    (out.parent / "conf" / "model").mkdir(parents=True)
    (out.parent / "conf" / "model" / "mine.yaml").write_text(text)
    assert sweep(out, *SMALL, "model=mine") == 2
    assert said in capsys.readouterr().err


def test_a_regime_written_after_the_process_began_can_be_sent_to_a_worker(cwd):
    write("new_regimes.py", "from bench.scoring.splits import BySubject\nclass Mine(BySubject): ...")
    write("new_models.py", "import new_regimes\nfrom sklearn.linear_model import Ridge")
    write("conf/regime/mine.yaml", "_target_: new_regimes.Mine")
    [point] = points("regime=mine", "model=mean")
    regime = build(point.settings["regime"])
    load_own_code([point.settings, {"_target_": "new_models.Ridge"}])
    assert pickle.loads(pickle.dumps(regime)) == regime
