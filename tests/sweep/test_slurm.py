"""Slurm is played by the scripts below, which run each job on this machine."""

import os
import sys
from pathlib import Path

import pytest

from bench.sweep import slurm
from bench.sweep.engine import Engine
from bench.sweep.launchers import Launcher
from tests.sweep.harness import SMALL, leaderboard, statuses, sweep
from tests.sweep.planning import experiment, grid_of, write

pytest.importorskip("submitit", reason="needs the slurm extra")

# It takes arrays of two jobs at most, runs them in turn, and notes how each ended for sacct.
SBATCH = r"""
import os, pathlib, re, subprocess, sys
script, ended = pathlib.Path(sys.argv[1]).read_text(), pathlib.Path("ended")
array = re.search(r"--array=0-(\d+)", script)
if array and int(array[1]) >= 2:
    sys.exit("sbatch: error: Invalid job array specification")
number = len(list(pathlib.Path().glob("*.sbatch"))) + 1
pathlib.Path(f"{number}.sbatch").write_text(script)
print("Submitted batch job", number, flush=True)
if os.fork():
    sys.exit()
for stream in (1, 2):
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
for task in range(int(array[1]) + 1 if array else 1):
    env, name = {"SLURM_JOB_ID": str(number)}, number
    if array:
        env, name = env | {"SLURM_ARRAY_JOB_ID": str(number), "SLURM_ARRAY_TASK_ID": str(task)}, f"{number}_{task}"
    status = subprocess.run(["bash", sys.argv[1]], env=os.environ | env).returncode
    with ended.open("a") as file:
        print(name, "OUT_OF_MEMORY" if status else "COMPLETED", "here", sep="|", file=file)
"""
SCRIPTS = {
    "sbatch": f"#!{sys.executable}{SBATCH}",
    "srun": '#!/bin/sh\nshift 5\nexec "$@"',
    "sacct": "#!/bin/sh\necho 'JobID|State|NodeList'\ntouch ended\ncat ended",
    "scontrol": "#!/bin/sh\necho 'MaxArraySize            = 2'",
}
GREEDY = """
import os, signal
from sklearn.linear_model import Ridge

class Greedy(Ridge):
    def fit(self, x, y):
        os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture
def cluster(cwd, monkeypatch):
    for name, text in SCRIPTS.items():
        write(f"bin/{name}", text)
        Path("bin", name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{cwd / 'bin'}{os.pathsep}{os.environ['PATH']}")


def test_the_array_limit_is_the_clusters_unless_it_is_silent_or_overruled(cluster):
    assert slurm.array_limit() == 2
    with grid_of("launcher=slurm", "hydra.sweeper.max_batch_size=50") as grid:
        assert Launcher(grid).batch_size == 50
    write("bin/scontrol", "#!/bin/sh\nexit 1")
    assert slurm.array_limit() == 1001


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("hydra/launcher=submitit_slurm", (720, 8, 256)),
        ("launcher=slurm hydra.launcher.timeout_min=60 hydra.launcher.mem_per_cpu=2G workers=3", (60, None, 3)),
        ("launcher=slurm experiment=mine", (720, 32, 256)),
    ],
)
def test_a_job_has_limits_that_fit_a_cell_and_the_users_win(cwd, line, expected):
    experiment("defaults: [{override /hydra/launcher: joblib}]\nhydra: {launcher: {mem_gb: 32}}")
    with grid_of(*line.split()) as grid:
        settings = grid.composer.config.hydra.launcher
        Launcher(grid).start(settings)
    assert (settings.timeout_min, settings.mem_gb, settings.array_parallelism) == expected


@pytest.mark.slow
def test_a_killed_job_fails_one_cell_and_the_others_are_reported(cluster, out, monkeypatch, capsys):
    write("greedy.py", GREEDY)
    write("conf/model/greedy.yaml", "estimator: {_target_: greedy.Greedy}")
    monkeypatch.setattr(Engine, "spans_hosts", False)  # all its jobs run here, so SQLite will do
    monkeypatch.setattr(slurm, "GRACE_S", 0)

    assert sweep(out, *SMALL, "regime=inter", "model=greedy,rf,svr", "launcher=slurm") == 1
    [failure] = [line for line in capsys.readouterr().out.splitlines() if line.startswith("FAILED")]
    assert all(part in failure for part in ("greedy", "OUT_OF_MEMORY", "hydra.launcher.mem_gb"))
    assert statuses(out) == ["FAILED", "FINISHED", "FINISHED"]
    assert set(leaderboard(out).model) == {"rf", "svr"}
    assert "--time=720" in Path("2.sbatch").read_text()
