from datetime import time

import numpy as np
import pandas as pd
import pytest

import bench
from bench.cli import main
from bench.data.segments import META
from bench.data.table import FeatureTable
from bench.errors import InputError

TABLE = pd.DataFrame(
    {
        "Patient ID": ["007", "NA", "007", ""],
        "SBP (mmHg)": [120, 130.5, 125, 110],
        "DBP (mmHg)": [80, 85, 82, 70],
        "Age": [40, 50, 40, 30],
        "T": [0.8, 0.9, None, 1.0],
        "position": [1, 2, 3, 4],
        "diagnosis": ["none given", "diabetes", "asthma", "asthma"],
    }
)


def read(source):
    return pd.concat(frame for shard in source.inventory().shards for frame in source.read(shard))


@pytest.mark.parametrize(("ending", "method"), [("csv", "to_csv"), ("xlsx", "to_excel"), ("parquet", "to_parquet")])
def test_numeric_columns_are_the_features_and_the_rest_is_accounted_for(ending, method, tmp_path):
    getattr(TABLE, method)(tmp_path / f"t.{ending}", index=False)
    source = FeatureTable(path=tmp_path / f"t.{ending}")
    rows, inventory = read(source), source.inventory()

    assert list(rows.columns) == [*META, "T", "position (given)"]
    expected = [["007", 120, 40, 0.8], ["NA", 130.5, 50, 0.9], ["007", 125, 40, -1]]
    assert rows[["subject", "sbp", "age", "T"]].fillna(-1).to_numpy().tolist() == expected
    assert inventory.provides == ("given", "demographics")
    assert inventory.skipped == {"row with no subject": 1}
    assert any("'diagnosis'" in note for note in inventory.notes)


def test_columns_can_be_excluded_and_rows_capped(tmp_path):
    TABLE.to_csv(tmp_path / "t.csv", index=False)
    rows = read(FeatureTable(path=tmp_path / "t.csv", exclude=["position"], max_segments=1))

    assert (sorted(rows.subject), list(rows.columns[len(META) :])) == (["007", "NA"], ["T"])
    with pytest.raises(InputError, match="exclude names map"):
        FeatureTable(path=tmp_path / "t.csv", exclude=["map"]).inventory()


def test_an_edited_file_is_read_again_and_ids_that_look_alike_are_pointed_out(tmp_path):
    source = FeatureTable(path=tmp_path / "t.csv")
    source.root.write_text("subject,sbp,dbp,x\nS01,120,80,1\nS02,125,80,2\n")
    assert not source.inventory().notes
    source.root.write_text("subject,sbp,dbp,x\nS01,120,80,1\ns1,125,80,2\n")
    [note] = source.inventory().notes
    assert note.startswith("WARNING: ") and "different people: S01, s1" in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("subject,sbp,dbp\na,120,80", "no feature column"),
        ("subject,sbp,x\na,120,1", "no dbp column"),
        ("subject,sbp,dbp,x\n,120,80,1", "'subject' is empty"),
        ("subject,sbp,dbp,x\na,120,80,1\nb,120,80,2\nc,120,80,oops", "row 4: 'oops' is not a number"),
    ],
)
def test_an_unusable_table_is_refused_with_the_cause(text, message, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        FeatureTable(path=tmp_path / "t.csv").inventory()


@pytest.fixture
def table(tmp_path):
    """The dataset of some CSV text."""

    def save(text, **settings):
        (tmp_path / "t.csv").write_text(text)
        return FeatureTable(path=tmp_path / "t.csv", **settings)

    return save


def features(rows):
    return list(rows.columns[len(META) :])


def followed(times):
    """Twelve people whose SBP rises by 2 mmHg from each reading to the next."""
    rng = np.random.default_rng(0)
    rows = [
        {"subject": f"s{person}", "time": moment, "sbp": 110 + person + 2 * step, "dbp": 70 + step, "x": rng.normal()}
        for person in range(12)
        for step, moment in enumerate(times)
    ]
    return pd.DataFrame(rows)


def calibrated(path, tmp_path):
    cohort = bench.load(path, out_dir=tmp_path)
    result = bench.evaluate("ridge", cohort, regime="calibrated")
    return cohort, result.predictions.query("split == 'test'")


@pytest.mark.parametrize(("ending", "method"), [("csv", "to_csv"), ("xlsx", "to_excel"), ("parquet", "to_parquet")])
def test_readings_across_midnight_are_calibrated_on_the_first(ending, method, tmp_path):
    getattr(followed([time(21), time(23), time(0), time(3)]), method)(tmp_path / f"t.{ending}", index=False)
    cohort, scored = calibrated(tmp_path / f"t.{ending}", tmp_path)

    assert (scored.sbp_true - scored.sbp_baseline).value_counts().to_dict() == {2: 12, 4: 12, 6: 12}
    assert any("next day (12 subjects)" in note for note in cohort.summary.notes)


def test_a_row_with_no_time_is_counted_and_the_others_are_calibrated(tmp_path):
    frame = followed([0.0, 600.0, 1200.0])
    frame.loc[0, "time"] = None
    cohort, scored = calibrated(frame, tmp_path)

    first = scored[scored.subject == "s0"]
    assert (len(cohort), len(scored)) == (36, 23)
    assert first[["sbp_baseline", "sbp_true"]].to_numpy().tolist() == [[112, 114]]
    assert any("no time: 1 of 36" in note for note in cohort.summary.notes)


@pytest.mark.parametrize(
    ("headers", "first", "second", "columns", "apart"),
    [
        ("Date,Time", "2024-01-31,09:00", "2024-02-02,08:00", {}, 47),
        ("date,start time", "2024-01-31,09:00", "2024-02-02,08:00", {}, 47),
        ("day,time", "1,09:00", "3,08:00", {}, 47),
        ("Tag,Uhr", "3,09:00", "1,08:00", {"date": "Tag", "time": "Uhr"}, -49),
        ("date,time", "2024-01-31,3600", "2024-02-01,0", {"date": "date"}, 23),
    ],
)
def test_a_column_of_dates_gives_the_times_their_days(table, headers, first, second, columns, apart):
    rows = read(table(f"subject,sbp,dbp,x,{headers}\na,120,80,1,{first}\na,125,80,2,{second}", columns=columns))
    assert (rows.time.diff().iloc[1] / 3600, features(rows)) == (apart, ["x"])


def test_a_flag_for_the_daytime_is_not_taken_for_the_day(table):
    rows = read(table("subject,sbp,dbp,day,time\na,120,80,1,21:00\na,110,70,0,23:00\na,112,70,0,02:00"))
    assert ((rows.time / 3600).tolist(), features(rows)) == ([21, 23, 26], ["day"])


@pytest.mark.parametrize(("trials", "segments"), [(("0_0", "1_0"), ["0_0", "1_0"]), ((1, 1), ["row 2", "row 3"])])
def test_the_names_of_bp_benchmark_are_read_and_its_trial_is_no_feature(table, trials, segments):
    source = table("patient,trial,SP,DP,Tc\n0,{},124,74,0.7\n1,{},126,76,0.8".format(*trials))
    rows = read(source)

    assert (rows.sbp.tolist(), rows.dbp.tolist(), features(rows)) == ([124, 126], [74, 76], ["Tc"])
    assert rows.segment.tolist() == segments
    assert "'SP' as sbp, 'DP' as dbp" in " ".join(source.inventory().notes)


def test_peaks_called_sp_and_dp_stay_features_beside_the_labels(table):
    rows = read(table("subject,SP,DP,Systolic,Diastolic\na,140,90,120,80"))
    assert (rows.sbp.tolist(), features(rows)) == ([120], ["SP", "DP"])


@pytest.mark.parametrize(
    "text", ["subject,SP,DP,cuff_sbp,cuff_dbp\na,140,90,120,80", "subject,SP,DP,upper,lower\na,0.9,0.4,120,80"]
)
def test_peaks_called_sp_and_dp_do_not_stand_in_for_labels_of_an_unknown_name(table, text):
    with pytest.raises(InputError, match=r"no sbp column .* dataset\.columns\.sbp=HEADER"):
        table(text).inventory()


def test_a_mapped_column_comes_before_any_name(table):
    columns = {"subject": "case", "sbp": "upper", "dbp": "sys", "time": "T", "segment": "n", "age": None}
    rows = read(table("case,Upper (mmHg),sys,T,n,age,x\na,120,80,5,k,40,1", columns=columns))

    described = rows[["subject", "record", "sbp", "dbp", "time", "segment", "age"]]
    assert (described.to_numpy().tolist(), features(rows)) == ([["a", "a", 120, 80, 5, "k", 40]], ["x"])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"person": "x"}, r"cannot take \['person'\]"),
        ("subject", "cannot take 'subject'"),
        ({"sbp": "upper"}, "no one column 'upper' for sbp"),
        ({"sbp": "x", "dbp": "x"}, "mapped to two names"),
        ({"segment": "x"}, "row 3: '1' does not give its row an id"),
    ],
)
def test_a_wrong_mapping_is_refused(table, columns, message):
    with pytest.raises(InputError, match=message):
        table("subject,sbp,dbp,x\na,120,80,1\nb,125,80,1", columns=columns).inventory()


def test_columns_and_encoding_are_set_alike_on_the_command_line_and_in_python(tmp_path):
    frame = followed([0, 600]).replace({"s0": "Işık"}).rename(columns={"subject": "who", "sbp": "upper"})
    frame.to_csv(tmp_path / "t.csv", index=False, encoding="cp1254")
    settings = ["dataset.columns.subject=who", "dataset.columns.sbp=upper", "dataset.encoding=windows-1254"]
    where = ["dataset=table", f"dataset.path={tmp_path / 't.csv'}", f"out_dir={tmp_path}"]
    assert not main(["export", *where, *settings, "regime=inter", "-o", str(tmp_path / "export")])
    columns = {"subject": "who", "sbp": "upper"}
    cohort = bench.load(tmp_path / "t.csv", out_dir=tmp_path, columns=columns, encoding="windows-1254")

    for rows in (pd.read_csv(tmp_path / "export" / "segments.csv"), cohort.table):
        assert (rows.subject.tolist(), rows.sbp.tolist()) == (frame.who.tolist(), frame.upper.tolist())


@pytest.mark.parametrize(
    ("header", "name", "written", "kept", "named"),
    [
        ("age", "age", [300, 300, -1, 999, 0, 104], [0, 104], "4 of 6 rows: 300, -1, 999."),
        ("height", "height", [0, 17, 1750, 1.75, 50], [175, 50], "3 of 5 rows: 0, 17, 1750."),
        ("weight", "weight", [0, -9, 7000, 3.5, 250], [3.5, 250], "3 of 5 rows: 0, -9, 7000."),
        ("weight (lb)", "weight", [999, 220.46226], [100], "1 of 2 rows: 999."),
    ],
)
def test_impossible_demographics_are_missing_and_named(table, header, name, written, kept, named):
    source = table("\n".join([f"subject,sbp,dbp,{header}", *(f"a,120,80,{value}" for value in written)]))

    assert read(source)[name].dropna().tolist() == pytest.approx(kept)
    assert any(note.startswith(f"Impossible {name}s") and named in note for note in source.inventory().notes)
