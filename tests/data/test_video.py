import sys

import numpy as np
import pytest

from bench.data.recordings import Recordings, read_recording
from bench.data.signal_files.video import project
from bench.errors import InputError
from tests.data.faces import write_video
from tests.data.reading import pulse, read_all

FPS = 30


@pytest.fixture
def opencv():
    pytest.importorskip("cv2", reason="needs the video extra")


def test_a_rendered_face_gives_its_pulse_the_right_way_up_under_a_flickering_lamp(opencv, tmp_path):
    volume, time = pulse(8, FPS, bpm=75), np.arange(8 * FPS) / FPS
    write_video(tmp_path / "face.avi", volume, FPS, time >= 0.5, 1 + 0.04 * np.sin(2 * np.pi * 1.9 * time))
    (tmp_path / "manifest.csv").write_text("subject,file,sbp,dbp\na,face.avi,120,80\n")

    (row,) = read_all(Recordings(path=tmp_path)).itertuples()

    assert row.fs == FPS
    assert np.isnan(row.ppg[:15]).all()  # the search goes on until the face appears
    assert np.corrcoef(row.ppg[17:], volume[17:])[0, 1] > 0.98
    spectrum = np.abs(np.fft.rfft(row.ppg[17:], 60 * FPS))
    assert np.argmax(spectrum) == pytest.approx(75, abs=1)


def test_a_video_with_no_face_or_no_frames_is_refused(opencv, tmp_path):
    write_video(tmp_path / "wall.avi", np.zeros(10), FPS, [False] * 10, np.ones(10))
    (tmp_path / "broken.mp4").write_bytes(bytes(range(256)))

    with pytest.raises(InputError, match=r"No face was found in the 10 frames of .*wall\.avi"):
        read_recording(tmp_path / "wall.avi")
    with pytest.raises(InputError, match=r"broken\.mp4 is damaged"):
        read_recording(tmp_path / "broken.mp4")


def test_a_change_of_brightness_alone_projects_to_nothing():
    colours = np.outer(1 + 0.1 * np.sin(np.arange(200) / 4), [200, 150, 120])
    assert project(colours, FPS) == pytest.approx(0, abs=1e-9)


def test_without_opencv_the_error_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    (tmp_path / "face.mp4").write_bytes(b"x")
    with pytest.raises(InputError, match="make setup EXTRAS=video"):
        read_recording(tmp_path / "face.mp4")
