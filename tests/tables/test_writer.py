import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from bench.tables.reader import read_table
from bench.tables.writer import write_csv


def test_formulas_are_escaped_and_ordinary_cells_are_left_alone(tmp_path):
    frame = pd.DataFrame({"subject": ["=1+1", "@a", "-5", "007", "NA", None], "=me": [-1.5, 2.25, np.nan, 3, 4, 5]})
    write_csv(frame, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "subject,'=me\n'=1+1,-1.5\n'@a,2.25\n-5,\n007,3\nNA,4\n,5\n"
    assert [path.name for path in tmp_path.iterdir()] == ["out.csv"]


@given(
    st.lists(
        st.tuples(
            st.text("=+-@'\",;<b>07é \n", min_size=1, max_size=6).filter(lambda text: text == text.strip()),
            st.floats(allow_infinity=False),
        ),
        min_size=1,
        max_size=6,
    )
)
def test_what_is_written_is_read_back_unchanged(tmp_path_factory, rows):
    frame, path = pd.DataFrame(rows, columns=["subject", "value"]), tmp_path_factory.getbasetemp() / "round.csv"
    write_csv(frame, path)
    table = read_table(path)
    assert table.text("subject").tolist() == frame.subject.tolist()
    np.testing.assert_array_equal(table.numbers("value"), frame.value)
