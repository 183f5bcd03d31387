import pandas as pd
import pytest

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
    assert "different people: S01, s1" in source.inventory().notes[0]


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
