"""Hydra's flags, on every command that takes overrides."""

import pytest
import yaml

from bench.cli import main
from tests.sweep.planning import ONE_COHORT, write

pytestmark = pytest.mark.usefixtures("cwd")


def printed(capsys, *arguments):
    assert main([*arguments]) == 0
    return capsys.readouterr().out


def test_cfg_job_prints_the_settings_and_runs_nothing(capsys, cwd):
    said = printed(capsys, "sweep", *ONE_COHORT, "model=rf,svr", "seed=4", "regime.folds=3", "--cfg", "job")
    config = yaml.safe_load(said)
    assert (config["seed"], config["dataset"]["seed"], config["axes"]["model"]) == (4, "${seed}", ["rf", "svr"])
    assert ("hydra" in config, "regime.folds=3" in said, list(cwd.iterdir())) == (False, True, [])


def test_cfg_resolves_one_package(capsys):
    said = printed(capsys, "export", *ONE_COHORT, "seed=4", "-o", "x", "-c", "job", "--resolve", "-p", "dataset")
    assert said.startswith("# @package dataset\n")
    assert yaml.safe_load(said)["seed"] == 4


def test_cfg_hydra_prints_hydras_node_alone(capsys):
    config = yaml.safe_load(printed(capsys, "features", *ONE_COHORT, "hydra.job.name=mine", "--cfg", "hydra"))
    assert (list(config), config["hydra"]["job"]["name"]) == (["hydra"], "mine")


def test_info_shows_how_the_configuration_is_composed(capsys):
    said = printed(capsys, "sweep", *ONE_COHORT, "seed=4", "--info")
    for part in ("Installed Hydra Plugins", "Config search path", "Defaults Tree", "dataset/sim_ppgbp", "seed: 4"):
        assert said.count(part) == 1


@pytest.mark.parametrize(
    ("flag", "said"), [("--help", "regime: aaa, calibrated, "), ("--hydra-help", "hydra/launcher: basic, joblib")]
)
def test_help_lists_the_config_groups(capsys, flag, said):
    write("lab/regime/aaa.yaml", "")
    with pytest.raises(SystemExit, match="0"):
        main(["submit", flag, "--config-dir", "lab"])
    assert said in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("sweep --config-name mine", "experiment=NAME"),
        ("sweep --config-path lab", "--config-dir lab"),
        ("sweep --resolve", "Add --cfg job"),
        ("sweep --run seed=0,1", "seed has several values"),
        ("sweep --cfg job +typo=1", "'typo'"),
        ("features --list model=rf", "model has no effect on this command"),
        ("features --list regime.folds=3", "regime.folds"),
        ("export dataset=sim_ppgbp regime=holdout +regime.folds=3 -o x", "regime.folds has no effect"),
        ("submit x.csv --name x dataset=sim_ppgbp ~model=svr", "model has no effect on this command"),
    ],
)
def test_a_flag_or_setting_that_can_have_no_effect_is_named(capsys, line, said):
    assert main(line.split()) == 2
    assert said in capsys.readouterr().err
