"""Dask, in threads and on a cluster of processes."""

import logging
import shutil

import distributed
import h5py
import numpy as np
import pandas as pd
import psutil
import pytest
from support import ROOT, ROWS

import h5read


@pytest.fixture
def client(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))
    # Even without a dashboard each runs an HTTP server, by default on every interface.
    private = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    worker = {"cls": distributed.Nanny,
              "options": {**private, "nthreads": 1, "local_directory": str(tmp_path)}}
    with distributed.SpecCluster(
        scheduler={"cls": distributed.Scheduler, "options": {**private, "port": 0}},
        workers={0: worker, 1: worker}, silence_logs=logging.CRITICAL,
    ) as cluster, distributed.Client(cluster) as client:
        yield client


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
def test_on_a_cluster(client, long_file, damaged_file, tmp_path, monkeypatch):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    hosts = {c.laddr.ip for p in processes for c in p.net_connections() if c.status == "LISTEN"}
    assert hosts == {"127.0.0.1"}

    monkeypatch.chdir(tmp_path)  # where the workers are not
    shutil.copy(long_file, "a.h5")
    query = "*.h5", "t", h5read.rse("starts", "state")
    frame = h5read.read(*query, where="t != 5").to_dask(npartitions=5)
    shards = [h5read.read(*query, where="t != 5", shard=(k, 5)).count() for k in range(5)]
    shutil.copy(long_file, "b.h5")  # too late
    assert frame.map_partitions(len).compute().tolist() == shards and min(shards) > 0
    t = np.delete(np.arange(ROWS), 5)
    want = pd.DataFrame({"t": t, "state": (t // 1000).astype("i4")})
    pd.testing.assert_frame_equal(frame.compute().reset_index(drop=True), want)
    assert frame.dtypes.equals(want.dtypes)

    with pytest.raises(h5read.Error, match="damaged.h5"):
        h5read.read(damaged_file, "t").to_dask(2)["t"].sum().compute()


def test_meta_is_that_of_every_partition(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        rows = {"n": np.arange(40), "gaps": np.arange(40), "flag": np.ones(40, bool),
                "mask": np.arange(40) == 39, "pair": np.ones((40, 2)), "text": np.full(40, b"a"),
                "color": np.arange(40).astype(h5py.enum_dtype({"red": 0}))}
        for name, data in rows.items():
            f.create_dataset(name, data=data, chunks=(10, *data.shape[1:]))
        f.update(starts=[30], late=[7])
    table = h5read.read(tmp_path / "a.h5", *rows, h5read.rse("starts", "late", lenient=True),
                        missing={"gaps": "mask", "flag": "mask"}, where="n < 10 OR n >= 20")
    frame = table.to_dask(4)
    assert [str(frame.dtypes[name]) for name in ("n", "gaps", "flag", "mask", "late", "text")] == [
        "int64", "Int64", "boolean", "bool", "Int64", "string"]
    assert not frame["color"].cat.known
    parts = [part.compute() for part in frame.partitions]
    assert [len(part) for part in parts] == [10, 0, 10, 10]
    for part in parts:
        assert [*map(str, part.dtypes)] == [*map(str, frame.dtypes)]
    whole = frame.compute().reset_index(drop=True)
    assert whole.pop("pair").tolist() == [[1, 1]] * 30
    want = table.to_pandas().drop(columns="pair").astype({"text": "string[pyarrow]"})
    pd.testing.assert_frame_equal(whole, want, check_categorical=False)


def test_flattened_nulls_are_foreseen(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.update(m=[[1, 2], [3, 4]], mask=[0, 1])
    frame = h5read.read(tmp_path / "a.h5", "m", missing={"m": "mask"}, flatten=True).to_dask()
    assert frame.dtypes.equals(frame.compute().dtypes) and frame.dtypes["m.1"] == "Int64"


def test_a_shard_is_divided(long_file):
    table = h5read.read([long_file] * 2, "t", shard=(1, 3), rows=(1234, None))
    assert table.to_dask(5)["t"].compute().tolist() == table.to_numpy()["t"].tolist()


def test_partitions_follow_the_size(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.create_dataset("x", (100_000_000,), "i8", chunks=(1 << 16,))
    assert h5read.read(tmp_path / "a.h5", "x", where="x > 0").to_dask().npartitions == 6


def test_what_cannot_be_divided(long_file):
    for table, rows in (h5read.read(long_file, "t", limit=3), 3), (h5read.ls(long_file, "t"), 1):
        assert len(table.to_dask()) == rows
        with pytest.raises(ValueError, match="npartitions=2"):
            table.to_dask(2)
