import pytest

from bench.cli import main
from tests.sweep.harness import SMALL, leaderboard, results, sweep


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = results(tmp_path_factory.mktemp("results"))
    assert sweep(folder, *SMALL, "model=ridge") == 0
    return folder


def test_every_chart_of_the_page_can_be_saved_for_a_paper(out):
    assert main(["report", f"out_dir={out}", "--figures", "pdf"]) == 0
    files = [file for file in (out / "figures").glob("*.pdf") if file.name != "leakage.pdf"]
    assert len(files) == (out / "report.html").read_text().count("<svg") > 4
    assert all(file.read_bytes().startswith(b"%PDF") for file in files)


def test_one_runs_plots_can_be_saved(out, capsys):
    run_id = leaderboard(out).run_id[0][:8]
    assert main(["report", f"out_dir={out}", "--figures", "png", "--run", run_id]) == 0
    assert (out / "figures" / f"{run_id}_bland_altman.png").read_bytes().startswith(b"\x89PNG")
    assert main(["report", f"out_dir={out}", "--figures", "png", "--run", "nonsense"]) == 2
    assert "does not name one run" in capsys.readouterr().err
