"""The wheel that `make wheel` built, installed by pip away from the checkout."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support import DATA, DEMO, ROOT

MAIN_JOB = f"""
import sys
sys.modules["numpy"] = sys.modules["pandas"] = None
sys.path += sys.argv[1:]
import h5read
state = h5read.rse("state_run_starts", "state_values")
print(h5read.read({str(DATA / "run.h5")!r}, "timestamp", state).to_arrow().to_pydict())
"""


@pytest.fixture
def wheel():
    (only,) = (ROOT / "dist").glob("h5read-*.whl")
    return only


def output(*command):
    return subprocess.check_output(command, text=True, cwd="/", env={})


def test_in_a_virtual_environment(wheel, tmp_path):
    output(sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", tmp_path)
    python, command = tmp_path / "bin/python", tmp_path / "bin/h5read"
    output(python, "-m", "pip", "install", "--no-index", "--no-compile", wheel)
    assert output(python, "-I", "-c", MAIN_JOB) == f"{DEMO}\n"
    assert output(command, DATA / "run.h5", "timestamp", "--count") == "10\n"
    libraries = re.findall(r"(\S+) =>", output("/usr/bin/ldd", command))
    assert sorted(libraries) == ["libc.so.6", "libm.so.6"]
    newest = max(map(int, re.findall(rb"GLIBC_2\.(\d+)", command.read_bytes())))
    assert f"-py3-none-manylinux_2_{newest}_" in wheel.name


def test_in_a_target_folder(wheel, tmp_path):
    output(sys.executable, "-m", "pip", "install", "--no-index", "--no-compile", "--no-deps",
           "--root-user-action=ignore", "--target", tmp_path, wheel)
    assert output(sys.executable, "-I", "-c", MAIN_JOB, tmp_path) == f"{DEMO}\n"


def test_it_has_types_and_licences(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {Path(name).name: name for name in archive.namelist()}
        licences = archive.read(names["LICENSE"]).decode()
    assert "py.typed" in names
    for part in ("Go", "github.com/apache/arrow", "libhdf5", "libdeflate", "libaec", "zlib"):
        assert f"\n==== {part}" in licences
