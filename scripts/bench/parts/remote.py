"""Files on real servers, 20 ms away, beside a plain download of them."""

import hashlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from harness import H5READ, ROOT, Bench, Jobs
from measure import Command, run

ROWS = 1 << 27
# One SSH channel carries 2 MB a round trip, so that a gigabyte would take ten seconds a run.
SFTP_ROWS = ROWS // 8
WRITE = """
import sys, h5py, numpy as np
path, rows, chunk = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
with h5py.File(path, "w") as f:
    x = f.create_dataset("x", (rows,), "i8", chunks=(chunk,) if chunk else None)
    for at in range(0, rows, 1 << 20):
        x[at:at + (1 << 20)] = np.arange(at, at + (1 << 20))
"""


class Servers:
    """The commands that reach the folder "bucket", with none of the machine's own settings."""

    def __init__(self, folder: Path, process: "subprocess.Popen[str]") -> None:
        assert process.stdin and process.stdout
        self.folder, self.ask, self.answers = folder, process.stdin, process.stdout
        self.facts = facts = json.loads(self.answers.readline() or sys.exit("no servers"))
        self.identity, self.hosts = f"{facts['keys']}/identity", folder / "known_hosts"
        key = Path(facts["keys"], "host_ed25519.pub").read_text()
        self.hosts.write_text(f"[{facts['sftp'].replace(':', ']:')} {key}")
        self.clean: Command = [
            "env", "-i", f"HOME={folder}", f"AWS_ENDPOINT_URL=http://{facts['s3']}",
            f"AWS_ACCESS_KEY_ID={facts['access']}", f"AWS_SECRET_ACCESS_KEY={facts['secret']}",
            f"AWS_REGION={facts['region']}",
        ]

    def write(self, rows: int, chunk: int) -> Path:
        path = self.folder / "bucket" / "x.h5"
        run([sys.executable, "-c", WRITE, path, rows, chunk])
        path.chmod(0o644)
        return path

    def url(self, scheme: str) -> str:
        place = {"http": f"{self.facts['http']}/", "s3": ""}.get(
            scheme, f"{self.facts['user']}@{self.facts['sftp']}/~/")
        return f"{scheme}://{place}bucket/x.h5"

    def h5read(self, scheme: str, *words: object) -> Command:
        keys = ["--identity", self.identity, "--known-hosts", self.hosts]
        return [*self.clean, H5READ, self.url(scheme), "x", *keys, *words]

    def download(self, scheme: str) -> Command:
        facts = self.facts
        if scheme == "sftp":
            host, port = facts["sftp"].split(":")
            return [*self.clean, "sftp", "-q", "-F", "none", "-i", self.identity, "-P", port,
                    "-o", f"UserKnownHostsFile={self.hosts}", "-o", "IdentityAgent=none",
                    f"{facts['user']}@{host}:bucket/x.h5", "/dev/null"]
        signing = [
            "--aws-sigv4", f"aws:amz:{facts['region']}:s3",
            "--user", f"{facts['access']}:{facts['secret']}",
            "--header", f"x-amz-content-sha256: {hashlib.sha256().hexdigest()}",
        ]
        return [*self.clean, "curl", "--silent", "--fail", *(signing if scheme == "s3" else []),
                f"http://{facts[scheme]}/bucket/x.h5"]

    def sent(self) -> int:
        print(file=self.ask, flush=True)
        return int(self.answers.readline())


@contextmanager
def serving() -> Iterator[Servers]:
    # The SSH server may run as another user, who cannot reach the benchmark's own folder.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bucket").mkdir()
        for public in (folder, folder / "bucket"):
            public.chmod(0o755)
        command = ["go", "run", "./scripts/bench/serve", "-delay", "20ms", name]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe, text=True) as process:
            yield Servers(folder, process)


def ten_rows(bench: Bench, servers: Servers, scheme: str, name: str, size: int) -> None:
    first, before = ROWS // 2, servers.sent()
    command = servers.h5read(scheme, "--rows", f"{first}:{first + 10}")
    got = subprocess.check_output([str(word) for word in command], text=True).split()
    if got != ["x", *map(str, range(first, first + 10))]:
        sys.exit(f"{name}: h5read gave {got}")
    share = 100 * (servers.sent() - before) / size
    bench.check(f"{name}, ten rows of 1 GiB", f"{share:.3f}% fetched", "1%", share < 1)


def scan(bench: Bench, servers: Servers, scheme: str, name: str, repeats: int) -> None:
    ours, peer = servers.h5read(scheme, "--format", "arrow"), servers.download(scheme)
    bench.compare(name, 0.5, partial(run, ours, subprocess.DEVNULL),
                  partial(run, peer, subprocess.DEVNULL), repeats=repeats)


def remote(layout: str, chunk: int, bench: Bench) -> None:
    with serving() as servers:
        size = servers.write(ROWS, chunk).stat().st_size
        for scheme in ("http", "s3", "sftp"):
            ten_rows(bench, servers, scheme, f"{scheme}, {layout}", size)
        for scheme in ("http", "s3"):
            scan(bench, servers, scheme, f"{scheme}, {layout}, 1 GiB", min(bench.repeats, 3))
        servers.write(SFTP_ROWS, chunk)
        scan(bench, servers, "sftp", f"sftp, {layout}, 128 MiB", 1)


JOBS: Jobs = {
    "remote-contiguous": partial(remote, "contiguous", 0),
    "remote-chunked": partial(remote, "chunks of 128 KiB", 1 << 14),
}
