import h5py
import numpy as np
import pytest
from support import DATA, ROWS, children, spoil_last_chunk


@pytest.fixture(autouse=True)
def leaves_no_process(monkeypatch):
    monkeypatch.chdir(DATA)
    yield
    assert children() == []


@pytest.fixture(scope="session")
def long_file(tmp_path_factory):
    """More than the shared memory holds, so that a reading which is not consumed has to wait."""
    path = tmp_path_factory.mktemp("long") / "long.h5"
    with h5py.File(path, "w") as f:
        f.create_dataset("t", data=np.arange(ROWS), chunks=(1 << 14,), compression="lzf")
        f["starts"] = np.arange(0, ROWS, 1000)
        f["state"] = np.arange(ROWS // 1000, dtype="i4")
    return str(path)


@pytest.fixture(scope="session")
def damaged_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("damaged") / "damaged.h5"
    with h5py.File(path, "w") as f:
        spoil_last_chunk(f, "t")
    return str(path)
