"""Find the references and the predictions in anyone's table: by header, in a row each, or in a column per model."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bench.audit.headers import adopt, free, option
from bench.errors import InputError
from bench.scoring.predictions import SCORED_PRESSURES
from bench.tables import names
from bench.tables.table import Table
from bench.types import TARGETS, Array

OF_MODEL = ":"
"""Joins a prediction column to its model, where there is one for each: `sbp_pred:forest`."""

_PREDICTED = "pred|preds|predict|predicted|prediction|predictions|est|estimate|estimated|estimation|hat|output|model"
_ROLES = {
    "true": "true|truth|groundtruth|gt|ref|reference|actual|measured|observed|obs|real|label|target|cuff|test",
    "pred": _PREDICTED,
    "baseline": "baseline",
    "control": "control",
}
_MEAN_PRESSURE = "map|mbp|mabp|mean(?:bp|abp|arterial|(?:arterial|blood|arterialblood)?pressure)|a?bpmean"
_SPELLED = {target: "|".join(names.SPELLINGS[target]) for target in TARGETS} | {"map": _MEAN_PRESSURE}
PRESSURES = tuple(f"{target}_{role}" for target in SCORED_PRESSURES for role in _ROLES)

_NOT_A_MODEL = (
    r"lo|hi|low|high|lower|upper|min|max|std|sd|var|ci\d*|[pq]\d+|err|error|abs|diff|delta|change|residual|resid|"
    r"norm|scaled|z|cal|calib|calibration|prev|previous|class|category|unit|units|" + _ROLES["true"]
)
_MODELS = (
    r"(?:rf|randomforest|forest|svr|svm|knn|xgb|xgboost|lgbm|lightgbm|catboost|gbm|adaboost|ridge|lasso|linear|mlp|"
    r"ann|cnn|rnn|lstm|gru|resnet|unet|transformer|ours|proposed|model[a-z]?)\d*"
)
# The median of a cohort, in mmHg, up to which an unnamed pressure is taken for each; and what else it could be.
_BY_MEDIAN = ((60, "dbp", ()), (85, "dbp", ("map",)), (105, "map", ("dbp", "sbp")), (115, "sbp", ("map",)))


def pressure_headers(table: Table, taken: Mapping[str, str], targets: Sequence[str] = TARGETS) -> dict[str, str]:
    """`taken` (our name -> header), with the header of each of `PRESSURES` that the table has."""
    source = dict(taken)
    for target in targets:
        spelled = f"(?:{_SPELLED[target]})"
        for role, words in _ROLES.items():
            patterns = (f"{target}{role}", f"y?(?:{spelled}y?(?:{words})|(?:{words}){spelled})(?:value)?")
            adopt(table, source, f"{target}_{role}", *patterns)
        adopt(table, source, f"{target}_true", f"y?{spelled}")
    return source


def read_pressures(table: Table, source: dict[str, str]) -> dict[str, Array]:
    """The columns to score, in mmHg. Their headers are added to `source`."""
    chosen = any(name.endswith("_pred") and header for name, header in source.items())
    source |= pressure_headers(table, source, SCORED_PRESSURES)
    for target in (target for target in SCORED_PRESSURES if source.get(f"{target}_true")):
        if not chosen:
            source |= _per_model(table, source, f"{target}_true", f"{target}_pred", _SPELLED[target])
        # A model that predicted nothing is to be reported, not passed over.
        for empty in free(table, source, f"{target}pred"):
            source.setdefault(f"{target}_pred", empty)
    found = {name: header for name, header in source.items() if name.partition(OF_MODEL)[0] in PRESSURES and header}
    complete = {name[:3] for name in found if name[3:].startswith("_pred") and f"{name[:3]}_true" in found}
    if not complete:
        return _unnamed_pressures(table, source)
    for name in [name for name in found if name[:3] not in complete]:
        del found[name]
        table.notes.append(
            f"Column {source.pop(name)!r} has no partner, so it was not scored. See --column NAME=HEADER."
        )
    return {name: table.pressure(header) for name, header in found.items()}


def holds_pressures(table: Table, column: str) -> bool:
    """Whether a column such as "model" holds predictions, and not the names or numbers of models."""
    return bool(table.is_numeric(column)) and table.text(column).nunique() > min(30, len(table) // 2)


def _per_model(table: Table, source: dict[str, str], true: str, pred: str, spelled: str) -> dict[str, str]:
    """The columns such as `sbp_pred_forest`; failing any word for a prediction, those such as `sbp_forest`."""
    marked, unmarked = {}, {}
    for column in free(table, source):
        words = re.findall(r"[^\W_]+", names.fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", column)))
        rest = [word for word in words if not re.fullmatch(f"{spelled}|y?(?:{_PREDICTED})|y|bp|mm|hg|mmhg|kpa", word)]
        if not rest or any(re.fullmatch("|".join([_NOT_A_MODEL, *_SPELLED.values()]), word) for word in rest):
            continue
        of_target = any(re.fullmatch(spelled, word) for word in words)
        alone = sum(name.endswith("true") for name in source) == 1  # so a column need not name its target
        if any(re.fullmatch(f"y?(?:{_PREDICTED})", word) for word in words) and (of_target or alone):
            marked[f"{pred}{OF_MODEL}{'_'.join(rest)}"] = column
        elif of_target or (alone and re.fullmatch(_MODELS, "".join(rest))):
            unmarked[f"{pred}{OF_MODEL}{'_'.join(rest)}"] = column
    # A lone `sbp_home` is as likely to be another measurement.
    found = marked if marked or pred in source or len(unmarked) < 2 else unmarked
    return {name: column for name, column in found.items() if _is_like(table, column, source[true])}


def _is_like(table: Table, column: str, reference: str) -> bool:
    """Whether a column is on the scale of the reference, as its errors or its flags are not."""
    if not table.is_numeric(column):
        return False
    return 0.5 < _median(table.pressure(column)) / (_median(table.pressure(reference)) or np.nan) < 2


def _unnamed_pressures(table: Table, source: dict[str, str]) -> dict[str, Array]:
    """y_true and y_pred, with the target in another column or left to the values to tell."""
    found = {name: header for name, header in source.items() if name not in PRESSURES}
    taken = {header: header for name, header in source.items() if name in PRESSURES}
    if target_column := next((c for c in free(table, source) if _target_named(table.text(c).iloc[0])), None):
        source["target"] = found["target"] = target_column
    found |= taken
    for role in ("true", "pred"):
        words = _ROLES[role].replace("target|", "")
        adopt(table, found, role, f"(?:y|bp)?(?:{words})(?:bp|value)?", *(("y", "target") if role == "true" else ()))
    if "true" in found:
        found |= _per_model(table, found, "true", "pred", "bp")
    roles = [name for name in found if name.partition(OF_MODEL)[0] in ("true", "pred")]
    if len(roles) < 2 or "true" not in roles:
        raise InputError(
            f"{table.path} needs a reference and a prediction for SBP, DBP or MAP, such as sbp_true and sbp_pred, but "
            f"has {table.listing()}. Name them with --column sbp_true=HEADER --column sbp_pred=HEADER."
        )
    values = {role: table.pressure(found[role]) for role in roles}
    if target_column:
        cells = table.text(target_column)
        target_of = cells.map({cell: _target_named(cell) for cell in cells.unique()}).to_numpy()
        if others := int((target_of == "").sum()):
            table.notes.append(f"Rows whose {target_column!r} is not SBP, DBP or MAP were not scored: {others:,}.")
    else:
        target_of = np.full(len(table), _target_by_value(table, found["true"], values["true"]))
    pairs = [(target, role) for target in SCORED_PRESSURES if target in target_of for role in values]
    source |= {f"{target}_{role}": found[role] for target, role in pairs}
    return {f"{target}_{role}": np.where(target_of == target, values[role], np.nan) for target, role in pairs}


def _target_named(cell: str) -> str:
    return next((target for target, spelled in _SPELLED.items() if re.fullmatch(spelled, names.key(cell))), "")


def _target_by_value(table: Table, column: str, true: Array) -> str:
    median = _median(true)
    target, others = next(((target, others) for top, target, others in _BY_MEDIAN if median < top), ("sbp", ()))
    note = f"{column!r} was taken for {target.upper()} from its median of {median:.0f}"
    if others:
        note += f", but it could be {' or '.join(other.upper() for other in others)}"
    other = others[0] if others else target
    table.notes.append(f"{note}. Name it with {option(f'{other}_true', column)} --column {other}_pred=HEADER.")
    return target


def _median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan
