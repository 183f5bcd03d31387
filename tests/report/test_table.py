import shutil
import string
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.report.labels import number, percent
from bench.report.table import ReportTable, figure, latex, markdown
from tests.report.runs import HOSTILE
from tests.report.text import markdown_rows

AWKWARD = [*HOSTILE, "[1] first", "*star", "a--b", "~^#`", "&amp;", "-- end"]


def table_of(texts):
    return ReportTable(texts[0], ["Name", "MAE"], [[text, figure(-1.5, aside="1 to 2")] for text in texts], texts[-1])


@given(st.text(string.punctuation + "aw1 é", min_size=1).map(str.strip).filter(bool) | st.sampled_from(AWKWARD))
def test_any_text_comes_back_from_markdown_as_that_text(text):
    assert markdown_rows(markdown([table_of([text])])) == [["Name", "MAE"], [text, "−1.50 (1 to 2)"]]


def test_a_line_break_stays_inside_its_cell():
    assert markdown_rows(markdown([table_of(["a\n| b"])]))[1][0] == "a | b"


def test_latex_commands_and_row_syntax_in_a_name_are_spelled_out():
    written = latex([table_of([r"[a] \input{x} & 5%_"])])
    assert r"{[}a{]} \textbackslash{}input\{x\} \& 5\%\_ & $-$1.50 (1 to 2) \\" in written.splitlines()
    assert r"\begin{longtable}{lr}" in written


@pytest.mark.slow
@pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdftotext", "kpsewhich")))
    or subprocess.run(["kpsewhich", "booktabs.sty", "sfrm1000.pfb"], capture_output=True).returncode != 0,
    reason="needs LaTeX: install texlive-latex-recommended, cm-super-minimal and poppler-utils",
)
def test_latex_compiles_and_prints_every_name_as_it_was_written(tmp_path):
    start = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{start}\n{latex([table_of(AWKWARD)])}\\end{{document}}", encoding="utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, check=True, capture_output=True)
    printed = subprocess.check_output(["pdftotext", "-raw", tmp_path / "t.pdf", "-"], text=True)
    assert [text for text in AWKWARD if text.replace(" ", "") not in printed.replace(" ", "")] == []


def test_rounding_never_turns_some_into_none_or_most_into_all():
    assert [percent(share) for share in (0, 0.0001, 0.5, 0.9999, 1, None)] == ["0%", "<1%", "50%", ">99%", "100%", "–"]
    assert [number(value) for value in (-0.001, float("nan"))] == ["0.00", "–"]
