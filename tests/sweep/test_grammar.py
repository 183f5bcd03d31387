"""Every setting takes effect, or an error names it."""

import re
from datetime import date

import pytest
from omegaconf import OmegaConf

from bench.errors import InputError
from bench.settings.changes import as_text
from bench.sweep import composer
from bench.sweep.engine import Engine
from tests.sweep.planning import ONE_COHORT, experiment, grid_of, points, values, write

pytestmark = pytest.mark.usefixtures("cwd")


@pytest.mark.parametrize(
    "lines",
    [
        "+model.estimator.max_leaf_nodes=4 ++model.estimator.n_estimators=9 ~model.estimator.max_samples",
        "~regime.gap=100 quality.sbp.0=70 model.estimator={max_depth:3} +k=4 regime.folds=${k}",
        "+model.estimator.ccp_alpha=1 model.estimator.ccp_alpha=2 seed=3 quality.dbp=[1,2]",
        "model.estimator={max_depth:3} model.estimator={min_samples_leaf:9} model.estimator={max_depth:4}",
    ],
)
def test_settings_give_what_hydra_composes(lines):
    arguments = [*ONE_COHORT, "model=rf", "regime=inter", "selection=none", "tuning=none", *lines.split()]
    with grid_of(*arguments) as grid:
        [point] = grid.points()
        composed = grid.composer.compose(arguments)
    for key in ("model", "regime", "quality", "features"):
        assert point.settings[key] == OmegaConf.to_container(composed[key], resolve=True)


@pytest.mark.parametrize(
    ("line", "key", "expected"),
    [
        ("~model=svr,rf ~model=catboost", "model.name", {"mean", "ridge", "lightgbm"}),
        ("model=glob(svr*,exclude=*poly) +model=ridge", "model.name", {"svr", "svr_linear", "ridge"}),
        ("+experiment=leakage ~model=rf", "model.name", {"mean", "ridge", "lightgbm"}),
        ("+model=choice(rf,svr) seed=range(1,3)", "seed", {1, 2}),
        ("hydra.sweeper.params={seed:'4,5'}", "seed", {4, 5}),
        ("+hydra.sweeper.params.regime.folds=3,4 +hydra.sweeper.params.seed=1 seed=2", "regime.seed", {2}),
        ("regime=inter,holdout,external +regime.folds=3", "regime.folds", {3, None}),
        ("regime=holdout regime.test_share=null +regime.folds=3", "regime.folds", {3}),
        ("model=ridge,rf +model.estimator.max_leaf_nodes=4", "model.estimator.max_leaf_nodes", {4, None}),
        ("model=lightgbm +model.estimator.path_smooth=2", "model.estimator.path_smooth", {2}),
        ("model=rf seed=0,1 +model.estimator.random_state=${seed}", "model.estimator.random_state", {0, 1}),
        ("model=rf,svr model.name=my_${hydra:runtime.choices.model}", "model.name", {"my_rf", "my_svr"}),
        ("dataset=table dataset.columns.subject=Фамилия,姓 名", "dataset.columns.subject", {"Фамилия", "姓 名"}),
        ("dataset=table dataset.columns.sbp=САД (мм рт. ст.)", "dataset.columns.sbp", {"САД (мм рт. ст.)"}),
        ("dataset=table dataset.columns={age:Возраст}", "dataset.columns.age", {"Возраст"}),
    ],
)  # fmt: skip
def test_an_override_takes_effect(line, key, expected):
    assert values(points(*re.split(r" (?=\S+=)", line)), key) == expected


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("regime=holdout +regime.folds=3", "regime.folds has no effect.*holds out"),
        ("regime=official_aami ++regime.test_share=0.3", "regime.test_share has no effect"),
        ("+se=1", "Nothing uses the setting 'se'"),
        ("+features.typo=1", "no parameter 'typo'"),
        ("model=lightgbm +model.estimator.num_leafs=3", "no parameter 'num_leafs'"),
        ("+selection.selector.count=3", "selection=none has no selector"),
        ("model=mean +model.estimator.strategy=median", "model.estimator.strategy has no effect.*model=mean"),
        ("model=mean tuning=optuna", "tuning=optuna has no effect on model=mean"),
        ("model.space.alpha.low=1", "only a tuner reads model.space"),
        ("model=svr tuning=tai2024 model.space.C.high=1,50", "searches tuning.tuner.spaces.SupportVectors in place"),
        ("model=ridge tuning=tai2024 tuning.tuner.spaces.SupportVectors.C.high=9", "is no SupportVectors"),
        ("selection=mrmr selection.selector.count=3 selection.selector.steps=2,4", "no count is searched for"),
        ("~model", "~model=NAME"),
        ("~model=cnn", "~model=cnn leaves nothing out"),
        ("model=rf ~model=rf", "leaves out every value"),
        ("~regime.folds=9", "another value"),
        ("~seed", "seed cannot be deleted"),
        ("model@other=rf", "model@other=rf moves"),
        ("model=glob(zz*)", "matches none"),
        ("seed=range(3,3)", "has no values"),
        ("out_dir=null", "out_dir is None"),
        ("out_dir=r/${seed} seed=0,1", "out_dir differs from cell to cell"),
        ("out_dir=r/${hydra:runtime.choices.model}", "Cannot resolve out_dir"),
        ("out_dir=${hydra:runtime.typo}", "Cannot resolve out_dir"),
        ("model=rf +model.estimator.random_state=1,2", "random_state=1 would be replaced.*seed=1"),
        ("model=ridge model.estimator.random_state=1,2", "random_state has no effect.*`seed`"),
        ("model=catboost +model.estimator.random_seed=7", "seed=7"),
        ("model=stack +model.estimator.members.trees.random_state=7", "seed=7"),
        ("model=rf +model.estimator.n_jobs=4", "n_jobs=4.*workers"),
        ("hydra.mode=RUN model=rf,svr", "model has several values"),
        ("hydra/sweeper=optuna", "hydra/sweeper"),
        ("hydra.sweeper.max_batch_size=0", "max_batch_size is 0"),
        ("+hydra.launcher.typo=1", "hydra.launcher.typo means nothing"),
        ("hydra.launcher.backend=threading", "hydra.launcher.backend has no effect"),
        ("workers=2 hydra.launcher.n_jobs=3", "workers and hydra.launcher.n_jobs"),
        ("+hydra.job.env_set.OMP_NUM_THREADS=4", "OMP_NUM_THREADS has no effect"),
        ("hydra.searchpath=[nowhere]", "hydra.searchpath names nowhere"),
    ],
)
def test_an_override_that_can_have_no_effect_is_named(line, said):
    with pytest.raises(InputError, match=said), grid_of(*ONE_COHORT, *line.split()) as grid:
        Engine(grid)
        grid.points()


PARAMS = "hydra: {sweeper: {params: {model: 'ridge,rf', regime.folds: 'range(3,5)'}}}"


@pytest.mark.parametrize(
    ("text", "line", "expected"),
    [
        (PARAMS, "", {("ridge", 3), ("ridge", 4), ("rf", 3), ("rf", 4)}),
        (PARAMS, "model=svr regime.folds=2", {("svr", 2)}),
        (PARAMS + "\ngrids: [{model: [svr], set: [regime.folds=9]}]", "regime.folds=2", {("ridge", 2), ("rf", 2)}),
        ("hydra: {sweeper: {params: {seed: '2,3', regime.folds: '${seed}'}}}", "model=rf", {("rf", 2), ("rf", 3)}),
        ("hydra: {sweeper: {params: {+k: '2,3', regime.folds: '${k}'}}}", "model=rf", {("rf", 2), ("rf", 3)}),
        ("k: 9\nhydra: {sweeper: {params: {regime.folds: '${k}'}}}", "model=rf k=2,3", {("rf", 2), ("rf", 3)}),
        ("k: '2,3'\nhydra: {sweeper: {params: {regime.folds: '${k}'}}}", "model=rf", {("rf", 2), ("rf", 3)}),
        ("hydra: {sweeper: {params: {regime.folds: '\\${seed}'}}}", "model=rf seed=2,3", {("rf", 2), ("rf", 3)}),
        ("grids: [{model: rf, set: ['regime={folds:3}']}]", "regime={gap:7}", {("rf", 3)}),
        ("model: ridge", "", {("ridge", 5)}),
        ("model: [ridge, rf]\nregime: {folds: 3}", "", {("ridge", 3), ("rf", 3)}),
        ("model: ridge", "model=rf", {("rf", 5)}),
        ("defaults: [{override /model: svr}]\nregime: {folds: 4}", "", {("svr", 4)}),
        ("grids: [{model: rf, seed: [2, 3], set: ['regime.folds=${seed}']}]", "", {("rf", 2), ("rf", 3)}),
    ],
)  # fmt: skip
def test_an_experiment_sets_the_grid_and_the_command_line_overrides_it(text, line, expected):
    assert values(points(experiment(text), *line.split()), "model.name", "regime.folds") == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("grids: [{set: [regime.flods=3]}]", "'regime.flods'. Did you mean regime.folds"),
        ("grids: [{model: [ridge], set: [model.estimator.n_estimators=3]}]", "model.estimator.n_estimators"),
        ("grids: [{set: [model=rf]}]", "chooses the model"),
        ("grids: [{set: [out_dir=x]}]", "out_dir, which holds for the whole sweep"),
        ("grids: [{model: []}]", "model is empty"),
        ("regime: {flods: 3}", "regime.flods has no effect"),
        ("model: {estimator: {random_state: 3}}", "seed=3"),
        ("hydra: {sweeper: {params: {sead: '1,2'}}}", "'sead'. Did you mean seed"),
        ("model: {name: ridge}", "would call both ridge and svr 'ridge'"),
        ("regime.folds: 3", "nest it"),
        ("hydra: {mode: RUN, sweeper: {params: {seed: '1,2'}}}", "seed has several values"),
        ("launcher: ray", "`launcher` is not a setting"),
    ],
)
def test_a_slip_in_an_experiment_is_named(text, said):
    with pytest.raises(InputError, match=said):
        points(experiment(text))


@pytest.mark.parametrize("text", ["seed: 3", "defaults: [{override /model: svr}]"])
def test_an_experiment_without_its_package_line_is_told_to_add_it(text):
    write("conf/experiment/mine.yaml", text)
    with pytest.raises(InputError, match=r"mine\.yaml.*# @package _global_"):
        points("experiment=mine")


def test_an_experiments_setting_whose_cells_the_command_line_removes_gets_a_note(caplog):
    mine = experiment("grids: [{model: [rf], set: [model.estimator.n_estimators=3]}]")
    assert values(points(mine, "model=ridge"), "model.name") == {"ridge"}
    assert "model.estimator.n_estimators is left out" in caplog.text


def test_the_note_on_an_experiments_setting_gives_the_reason(caplog):
    points(experiment("model: {space: {max_features: {high: 0.9}}}"), "model=rf")
    assert "model.space.max_features.high is left out of a grid: only a tuner reads model.space" in caplog.text


@pytest.mark.parametrize(
    ("line", "variant"),
    [
        ("model.estimator.max_samples=null", "model.estimator.max_samples=null"),
        ("~model.estimator.max_samples", "~model.estimator.max_samples"),
        ("~model.estimator.max_depth", "~model.estimator.max_depth"),  # null in the file
        ("+model.estimator.max_leaf_nodes=null", "model.estimator.max_leaf_nodes=null"),
        ("model.estimator.max_depth={a:1}", "model.estimator.max_depth.a=1"),
    ],
)
def test_a_null_and_an_absent_key_give_cells_different_names(line, variant):
    [point] = points("model=rf", "regime=inter", line)
    assert as_text(point.changes) == variant


def test_a_random_state_in_a_model_file_still_runs_and_gets_a_note(caplog):
    write("conf/model/mine.yaml", "estimator: {_target_: sklearn.linear_model.Ridge, random_state: 42}")
    assert points("model=mine")
    assert "random_state: 42, which is replaced by the setting `seed`" in caplog.text


def test_cells_that_differ_through_an_interpolation_have_different_names():
    write("conf/model/mine.yaml", "estimator: {_target_: sklearn.linear_model.Ridge, alpha: '${k}'}")
    changes = [point.changes for point in points("model=mine", "regime=inter", "+k=3,4", "regime.folds=${k}")]
    assert changes == [{"model.estimator.alpha": k, "regime.folds": k} for k in (3, 4)]


def test_the_folders_can_be_interpolated(cwd, monkeypatch):
    monkeypatch.setenv("DATA", str(cwd))
    out_dir = "out_dir=${hydra:runtime.cwd}/é (1)/${hydra:runtime.choices.model}/${now:%Y}/${now:%f}"
    with grid_of(*ONE_COHORT, "model=rf", "data_dir=${oc.env:DATA}", out_dir) as grid:
        assert (grid.data_dir, grid.out_dir.parent) == (cwd, cwd / "é (1)" / "rf" / str(date.today().year))
        assert values(grid.points(), "dataset.path") == {str(grid.out_dir / "simulated")}
    with grid_of("hydra.run.dir=here", "out_dir=${hydra:runtime.output_dir}") as grid:
        assert grid.out_dir == cwd / "here"


def test_the_search_path_and_the_users_own_groups_are_read():
    write("lab/model/mine.yaml", "defaults: [{/model@estimator.members.more: svr}, stack]")
    write("conf/quality/strict.yaml", "sbp: [80, 180]")
    [point] = points("hydra.searchpath=[lab]", "model=mine", "regime=inter", "+quality=strict")
    assert point.settings["quality"]["sbp"] == [80, 180]
    assert {"more", "ridge"} < point.settings["model"]["estimator"]["members"].keys()


def test_an_experiments_setting_outlives_the_choice_that_came_with_it():
    mine = experiment("defaults: [{override /model: rf}]\nmodel: {estimator: {n_estimators: 80}}")  # as in rf.yaml
    assert values(points(mine, "model=lightgbm"), "model.estimator.n_estimators") == {80}


def test_a_global_model_file_may_set_quality_but_no_other_axis():
    model = "# @package _global_\nmodel: {estimator: {_target_: sklearn.svm.SVR}}\n"
    write("conf/model/mine.yaml", model + "quality: {max_rate_jump: 30, best_by_skewness: 9}")
    found = points("model=mine", experiment("quality: {best_by_skewness: 50}"))
    assert values(found, "quality.max_rate_jump", "quality.best_by_skewness") == {(30, 50)}
    write("conf/model/mine.yaml", model + "regime: {folds: 3}")
    with pytest.raises(InputError, match=r"mine\.yaml sets regime"):
        points("model=mine")


def test_hydra_composes_once_for_the_whole_default_grid(monkeypatch):
    calls, compose = [], composer.compose
    monkeypatch.setattr(composer, "compose", lambda *words, **more: calls.append(words) or compose(*words, **more))
    with grid_of() as grid:
        Engine(grid)
        assert (len(grid.points()), len(calls)) == (3 * 6 * 6 * 2, 1)
