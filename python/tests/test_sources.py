"""Every kind of source, and pickling."""

import base64
import gzip
import http.server
import io
import os
import pickle
import shutil
import threading
import zipfile
from pathlib import Path

import pytest
from support import DATA, DEMO, ROWS, STATE, children, values

import h5read

CONTENT = (DATA / "run.h5").read_bytes()


class Stream:
    def __init__(self):
        self.read = io.BytesIO(CONTENT).read


class Trickle(io.BytesIO):
    def read(self, size=-1):
        return super().read(min(size, 7))


def in_gzip(folder):
    (folder / "run.gz").write_bytes(gzip.compress(CONTENT))
    return gzip.open(folder / "run.gz")


def in_zip(_):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("run.h5", CONTENT)
    return zipfile.ZipFile(packed).open("run.h5")


def in_pipe(folder):
    os.mkfifo(folder / "pipe")
    threading.Thread(target=(folder / "pipe").write_bytes, args=[CONTENT]).start()
    return folder / "pipe"


SOURCES = {
    "path": lambda _: Path("run.h5"),
    "glob": lambda _: "ru[n].h5",
    "generator": lambda _: Path().glob("run.h5"),
    "data URL": lambda _: "data:;base64," + base64.b64encode(CONTENT).decode(),
    "bytes": lambda _: CONTENT,
    "memoryview": lambda _: memoryview(CONTENT),
    "BytesIO": lambda _: io.BytesIO(CONTENT),
    "file": lambda _: open("run.h5", "rb"),
    "stream": lambda _: Stream(),
    "short reads": lambda _: Trickle(CONTENT),
    "gzip": in_gzip,
    "zip": in_zip,
    "named pipe": in_pipe,
}


@pytest.mark.parametrize("make", SOURCES.values(), ids=SOURCES)
def test_a_source_can_be_read_again_and_elsewhere(make, tmp_path, monkeypatch):
    source = make(tmp_path)
    table = h5read.read(source, "timestamp", STATE, progress=lambda *_: None)
    monkeypatch.chdir("/")
    assert table.to_arrow().to_pydict() == DEMO
    pickled = pickle.dumps(table)
    if hasattr(source, "close"):
        source.close()
    assert pickle.loads(pickled).to_arrow().to_pydict() == DEMO


def test_kinds_mix_and_a_file_may_be_closed():
    with open("run.h5", "rb") as file:
        table = h5read.read(["run.h5", CONTENT, file], "timestamp", h5read.filename(), rows=(0, 1))
        assert file.tell() == 0
        assert values(f"/dev/fd/{file.fileno()}", "timestamp", STATE) == DEMO
    assert table.to_numpy()["filename"].tolist() == ["run.h5", "<bytes>", "run.h5"]


def test_only_the_bytes_needed_are_read(long_file):
    class Counted(io.BytesIO):
        total = 0

        def read(self, size=-1):
            self.total += size
            return super().read(size)

    file = Counted(Path(long_file).read_bytes())
    assert values(file, "t", rows=(500_000, 500_002)) == {"t": [500_000, 500_001]}
    assert file.total < len(file.getvalue()) / 4
    assert h5read.read(file, "t").to_numpy()["t"].sum() == ROWS * (ROWS - 1) // 2


def test_a_file_object_that_fails():
    class Failing(io.BytesIO):
        name = "failing.h5"

        def read(self, size=-1):
            raise TimeoutError("too slow")

    with pytest.raises(h5read.Error, match="failing.h5.*too slow") as caught:
        h5read.read(Failing(CONTENT), "timestamp")
    assert isinstance(caught.value.__cause__, TimeoutError)
    with pytest.raises(h5read.Error, match="max_memory"):
        h5read.read(Stream(), "timestamp", max_memory=100)


def test_a_lost_folder_matters_only_to_relative_paths(tmp_path, monkeypatch):
    shutil.copy("run.h5", tmp_path)
    monkeypatch.chdir(tmp_path)
    relative, absolute = (h5read.read(path, "timestamp") for path in ("run.h5", DATA / "run.h5"))
    monkeypatch.chdir(DATA)
    shutil.rmtree(tmp_path)
    assert absolute.count() == 10
    with pytest.raises(FileNotFoundError, match="run.h5"):
        relative.count()


class Handler(http.server.BaseHTTPRequestHandler):
    """Serves run.h5 by ranges, and notes each request and the commands' arguments."""

    def do_GET(self):
        arguments = [Path(f"/proc/{pid}/cmdline").read_text() for pid in children()]
        self.server.seen.append((self.path, self.headers["Authorization"], *arguments))
        if "run.h5" not in self.path:
            return self.send_error(404)
        first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
        part = CONTENT[first:last + 1]
        self.send_response(206)
        self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(CONTENT)}")
        self.end_headers()
        self.wfile.write(part)


@pytest.fixture
def server():
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.seen, server.host = [], f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_url_keeps_its_secrets(server):
    url = f"http://me:secret@{server.host}/run.h5?key=secret"
    table = h5read.read(url, "timestamp", STATE, h5read.filename())
    assert table.to_dask(2)["state"].compute().tolist() == DEMO["state"]
    with pytest.raises(FileNotFoundError) as caught:
        h5read.ls(url.replace("run", "absent"))
    path, authorization, arguments = server.seen[0]
    assert path == "/run.h5?key=secret" and authorization and "--for-python" in arguments
    shown = [arguments, repr(table), table._repr_html_(), repr(vars(table)), repr(caught.value)]
    assert "run.h5" in repr(table) and "secret" not in "".join(shown)


def test_the_keywords_of_s3_and_sftp(server, tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith(("AWS_", "SSH_"))]:
        monkeypatch.delenv(name)
    for name, value in {
        "HOME": tmp_path, "AWS_ENDPOINT_URL": f"http://{server.host}", "AWS_REGION": "us-east-1",
        "AWS_EC2_METADATA_SERVICE_ENDPOINT": f"http://{server.host}",
        "AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": "dummy",
    }.items():
        monkeypatch.setenv(name, str(value))
    assert values("s3://bucket/run.h5", "timestamp", STATE, anonymous=True) == DEMO
    assert {authorization for _, authorization, *_ in server.seen} == {None}
    with pytest.raises(h5read.Error, match="anonymous=True.*instance_credentials=True"):
        h5read.ls("s3://bucket/run.h5", anonymous=True, instance_credentials=True)
    with pytest.raises(h5read.Error, match="no-hosts"):
        h5read.ls(f"sftp://{server.host}/run.h5", known_hosts=tmp_path / "no-hosts")
    key = base64.b64encode(b"\0\0\0\x0bssh-ed25519\0\0\0\x20" + bytes(range(32))).decode()
    (tmp_path / "hosts").write_text(f"[127.0.0.1]:{server.server_port} ssh-ed25519 {key}\n")
    with pytest.raises(h5read.Error, match="no-key"):
        h5read.ls(f"sftp://{server.host}/run.h5", known_hosts=tmp_path / "hosts",
                  identity=tmp_path / "no-key")
