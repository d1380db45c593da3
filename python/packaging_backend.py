"""Builds the wheel, for pip (PEP 517) and as `packaging_backend.py FOLDER`.

The wheel is the Python files and the command as `make build` links it. No general backend can
tag that without help, and this one needs nothing from the network.
"""

import base64
import hashlib
import io
import platform
import re
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VERSION = re.findall(r"^VERSION = (.+)", (ROOT / "Makefile").read_text(), re.MULTILINE)[0]
NAME = f"h5read-{VERSION}"
METADATA = f"""\
Metadata-Version: 2.4
Name: h5read
Version: {VERSION}
Summary: Any HDF5 table as pyarrow, pandas, NumPy or Dask
License: MIT, with parts under the licences in the file LICENSE
License-File: LICENSE
Classifier: Operating System :: POSIX :: Linux
Classifier: Topic :: Scientific/Engineering
Classifier: Typing :: Typed
Requires-Python: >=3.10
Requires-Dist: pyarrow>=15
Provides-Extra: numpy
Requires-Dist: numpy>=1.22; extra == "numpy"
Provides-Extra: pandas
Requires-Dist: pandas>=2; extra == "pandas"
Provides-Extra: dask
Requires-Dist: dask[dataframe]; extra == "dask"
Description-Content-Type: text/markdown

""".encode() + (ROOT / "README.md").read_bytes()

GLIBC = re.compile(r"lib(c|m|dl|pthread|resolv|rt)\.so\.\d+|ld-linux.*")


def output_of(*command: str | Path) -> bytes:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def platform_tag(program: Path) -> str:
    """Promise any Linux with a new enough glibc only if the program needs nothing else."""
    headers = output_of("objdump", "-p", program).decode()
    versions = [int(minor) for minor in re.findall(r"\bGLIBC_2\.(\d+)", headers)]
    if versions and all(map(GLIBC.fullmatch, re.findall(r"NEEDED +(\S+)", headers))):
        return f"manylinux_2_{max(versions)}_{platform.machine()}"
    return re.sub(r"[-.]", "_", sysconfig.get_platform())


def record_of(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return f"{name},sha256={digest.decode()},{len(content)}\n"


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    subprocess.run(["make", "--no-print-directory", "build"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "h5read")
        output_of("strip", "-o", program, "bin/h5read")
        tag, command = f"py3-none-{platform_tag(program)}", program.read_bytes()

    package, info = ROOT / "python/h5read", f"{NAME}.dist-info"
    sources = sorted([*package.glob("*.py"), package / "py.typed"])
    files = {f"h5read/{path.name}": path.read_bytes() for path in sources}
    files[f"{NAME}.data/scripts/h5read"] = command
    files[f"{info}/licenses/LICENSE"] = output_of("scripts/licenses.sh")
    files[f"{info}/METADATA"] = METADATA
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: h5read\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    records = [record_of(*file) for file in files.items()] + [f"{info}/RECORD,,\n"]
    files[f"{info}/RECORD"] = "".join(records).encode()

    wheel = Path(wheel_directory, f"{NAME}-{tag}.whl")
    wheel.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # with a fixed date, so that a build repeats
            entry.external_attr = (0o100755 if content is command else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """Pack the files that git tracks."""
    sdist = Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(sdist, "w:gz") as archive:
        for name in output_of("git", "ls-files", "-z").decode().split("\0")[:-1]:
            archive.add(ROOT / name, f"{NAME}/{name}")
        entry = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        entry.size = len(METADATA)
        archive.addfile(entry, io.BytesIO(METADATA))
    return sdist.name


if __name__ == "__main__":
    for old in Path(sys.argv[1]).glob("h5read-*.whl"):
        old.unlink()
    print(Path(sys.argv[1], build_wheel(sys.argv[1])))
