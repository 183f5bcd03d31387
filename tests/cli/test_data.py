"""`bpbench data`, with the registry pointed at a server on loopback."""

import hashlib
import io
import shutil
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from bench.cli import data, main
from bench.data.fetch import check_space
from bench.data.registry import PUBLISHED, Download
from bench.data.simulator.people import Population
from bench.data.simulator.uci import write_uci
from bench.errors import InputError

CONTENT = bytes(range(256)) * 50
CHECKSUM = f"sha256:{hashlib.sha256(CONTENT).hexdigest()}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(self.server.body) + self.server.withheld))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.status, server.withheld, server.requests = CONTENT, 200, 0, 0
        url = f"http://127.0.0.1:{server.server_port}/file"
        plain = Download("file.bin", url, len(CONTENT), CHECKSUM)
        packed = Download("parts.zip", url, 100, members={"Part_1.mat": CHECKSUM}, unpacked_size=len(CONTENT))
        for name, download in (("ppgbp", plain), ("uci", packed), ("pulsedb", plain)):
            monkeypatch.setitem(PUBLISHED, name, replace(PUBLISHED[name], downloads=(download,)))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def files(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_download_arrives_whole_and_is_not_repeated(server, tmp_path, capsys):
    assert main(["data", "fetch", "ppgbp", f"data_dir={tmp_path}"]) == 0
    assert main(["data", "--data-dir", str(tmp_path), "fetch", "ppgbp"]) == 0

    assert (files(tmp_path), server.requests) == ({"ppgbp/file.bin": CONTENT}, 1)
    assert "12.8/12.8 kB" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["ppgbp", "uci"])
@pytest.mark.parametrize("fault", [{"status": 404}, {"withheld": 100}, {"body": b"<html>Sign in</html>"}])
def test_a_failed_download_leaves_nothing(server, name, fault, tmp_path, capsys):
    vars(server).update(fault)

    assert main(["data", "fetch", name, f"data_dir={tmp_path}"]) == 2
    assert not files(tmp_path)
    assert "again" in capsys.readouterr().err


def test_a_different_file_is_kept_aside_and_a_killed_download_is_cleared(server, tmp_path):
    (tmp_path / "ppgbp").mkdir()
    (tmp_path / "ppgbp" / "file.bin").write_bytes(b"mine")
    (tmp_path / "ppgbp" / ".file.bin.0123abcd.partial").write_bytes(b"half")

    assert main(["data", "fetch", "ppgbp", f"data_dir={tmp_path}"]) == 0
    assert files(tmp_path) == {"ppgbp/file.bin": CONTENT, "ppgbp/file.bin.old": b"mine"}


@pytest.mark.parametrize(
    ("content", "expected"),
    [(CONTENT, {"deep/uci/Part_1.mat": CONTENT}), (b"other", {}), (CONTENT * 9, {})],
    ids=["right", "wrong checksum", "expands too far"],
)
def test_an_archive_is_checked_and_cannot_write_outside_its_folder(server, content, expected, tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("../../Part_1.mat", content)
        archive.writestr("../stray.txt", "x")
    server.body = packed.getvalue()

    assert main(["data", "fetch", "uci", f"data_dir={tmp_path / 'deep'}"]) == (0 if expected else 2)
    assert files(tmp_path) == expected


@pytest.mark.parametrize(
    ("terminal", "typed", "flags", "status"),
    [(False, "y\n", [], 2), (True, "\n", [], 1), (True, "", [], 1), (True, "y\n", [], 0), (False, "", ["--yes"], 0)],
)
def test_a_large_download_needs_consent(server, terminal, typed, flags, status, tmp_path, monkeypatch):
    monkeypatch.setattr(data, "ASK_ABOVE_BYTES", 1000)
    monkeypatch.setattr("sys.stdin", type("Keyboard", (io.StringIO,), {"isatty": lambda self: terminal})(typed))

    assert main(["data", "fetch", "pulsedb", f"data_dir={tmp_path}", *flags]) == status
    assert server.requests == (status == 0)


def test_a_download_too_large_for_the_disk_does_not_start(server, tmp_path, monkeypatch, capsys):
    huge = replace(PUBLISHED["ppgbp"].downloads[0], size=10**18)
    monkeypatch.setitem(PUBLISHED, "ppgbp", replace(PUBLISHED["ppgbp"], downloads=(huge,)))

    assert main(["data", "fetch", "ppgbp", f"data_dir={tmp_path}", "--yes"]) == 2
    assert (server.requests, "Make room" in capsys.readouterr().err) == (0, True)


def test_room_for_the_download_is_not_enough_if_it_cannot_be_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=500e9))
    with pytest.raises(InputError, match=r"388\.\d GB to download, and 636\.0 GB more to unpack.*500\.0 GB free"):
        check_space(list(PUBLISHED["pulsedb"].downloads), tmp_path)


def test_an_archive_is_not_unpacked_onto_a_disk_that_filled_meanwhile(server, tmp_path, monkeypatch, capsys):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("Part_1.mat", CONTENT)
    server.body = packed.getvalue()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1 if server.requests else 1e9))

    assert main(["data", "fetch", "uci", f"data_dir={tmp_path}"]) == 2
    assert ("unpacks to" in capsys.readouterr().err, files(tmp_path)) == (True, {})


def test_the_listing_tells_present_from_damaged_from_absent(tmp_path, capsys):
    write_uci(tmp_path / "uci", Population(), records=4, segments=1)
    (tmp_path / "PPG-BP Database.zip").write_bytes(b"PK\x03\x04 and no more")

    assert main(["data", f"data_dir={tmp_path}"]) == 0
    shown = capsys.readouterr().out
    for words in ("uci: present, 4 files", "ppgbp: unusable", "truncated", "pulsedb: absent", "388.4 GB", "CC0"):
        assert words in shown


def test_a_mistyped_name_gets_the_valid_ones(server, capsys):
    assert main(["data", "fetch", "ppg"]) == 2
    assert "ppgbp, uci, pulsedb" in capsys.readouterr().err
