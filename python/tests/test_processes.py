"""Endings, threads, forks, and other users of libhdf5."""

import multiprocessing
import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pyarrow as pa
import pytest
from support import ROWS, children, is_running, run_python, start_python, wait_for

import h5read

TOTAL = ROWS * (ROWS - 1) // 2


def total(table):
    return int(table.to_numpy()["t"].sum())


@pytest.mark.parametrize("begin", [h5read.Table.batches, pa.RecordBatchReader.from_stream])
def test_an_abandoned_reading_leaves_nothing(long_file, begin):
    table = h5read.read(long_file, "t")
    descriptors = os.listdir("/proc/self/fd")
    reading = begin(table)
    first = next(reading)
    (worker,) = children(*children())
    del reading
    assert children() == [] and not is_running(worker)
    assert os.listdir("/proc/self/fd") == descriptors
    assert first["t"][:3].to_pylist() == [0, 1, 2]


# A trillion unwritten rows, of which none passes.
ENDLESS = """
import sys, h5read, pyarrow
table = h5read.read(sys.argv[1], "x", where="x > 5 OR x < -5", hyperslab=True)
print(flush=True)
"""


@pytest.mark.parametrize("way, signal_number", [
    ("table.to_arrow()", signal.SIGINT),
    ("table.count()", signal.SIGINT),
    ("pyarrow.table(table)", signal.SIGINT),
    ("table.write('out.csv')", signal.SIGINT),
    ("table.write('out.csv')", signal.SIGKILL),
])
def test_a_signal_ends_everything(tmp_path, way, signal_number):
    with h5py.File(tmp_path / "endless.h5", "w") as f:
        f.create_dataset("x", (1 << 40,), "i4", chunks=(1 << 16,))
    heed = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    options = {"cwd": tmp_path, "env": {"TMPDIR": str(tmp_path)}}
    with start_python(heed + ENDLESS + way, "endless.h5", **options) as python:
        try:
            python.stdout.readline()
            (command,) = wait_for(lambda: children(python.pid))
            (worker,) = wait_for(lambda: children(command))
            python.send_signal(signal_number)
            _, err = python.communicate(timeout=60)
        finally:
            python.kill()
    assert signal_number == signal.SIGKILL or "KeyboardInterrupt" in err
    wait_for(lambda: not is_running(command) and not is_running(worker))
    assert os.listdir(tmp_path) == ["endless.h5"]


def test_an_exiting_interpreter_waits_for_its_readings(long_file):
    code = """if True:
        import sys, h5read, pyarrow
        table = h5read.read(sys.argv[1], "t")
        readings = table.batches(), pyarrow.RecordBatchReader.from_stream(table)
        print(*(len(next(reading)) for reading in readings), flush=True)
        sys.stdin.read()"""
    with start_python(code, long_file, env={"PYTHONWARNINGS": "error"}) as python:
        python.stdout.readline()
        commands = children(python.pid)
        assert python.communicate() == ("", "")
    assert len(commands) == 2 and not any(map(is_running, commands))


def test_threads_share_a_table(long_file):
    with open(long_file, "rb") as file, ThreadPoolExecutor(4) as pool:
        tables = [h5read.read(source, "t") for source in (long_file, file)] * 4
        assert list(pool.map(total, tables)) == [TOTAL] * 8


def test_a_forked_pool_beside_an_open_reading(long_file):
    table = h5read.read(long_file, "t")
    batches = table.batches()
    first = next(batches)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(total, [table] * 2) == [TOTAL] * 2
        assert (pa.Table.from_batches([first, *batches])["t"].to_numpy() == np.arange(ROWS)).all()
        assert children() == []


def test_a_child_cannot_steal_a_reading(long_file):
    batches = h5read.read(long_file, "t").batches()
    rows = len(next(batches))
    if (child := os.fork()) == 0:
        try:
            next(batches)
        except h5read.Error as error:
            os._exit(0 if "before a fork" in str(error) else 1)
        finally:
            os._exit(2)
    assert os.waitpid(child, 0)[1] == 0
    assert rows + sum(map(len, batches)) == ROWS


def test_odd_settings_of_the_process(long_file, monkeypatch):
    monkeypatch.delattr(os, "memfd_create")
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    socket.setdefaulttimeout(1e-6)
    try:
        assert total(h5read.read(long_file, "t")) == TOTAL
    finally:
        socket.setdefaulttimeout(None)
        signal.signal(signal.SIGCHLD, before)


@pytest.mark.parametrize("modules", ["h5read, h5py, tables, netCDF4", "netCDF4, h5py, h5read"])
def test_other_libraries_are_unaffected(tmp_path, modules):
    code = f"""if True:
        import sys, {modules}
        for name in sys.argv[1:]:
            with h5py.File(name, "w") as f:
                f.create_dataset("x", data=[7] * 1000, compression="lzf")
            with h5py.File(name) as f:
                print(h5read.read(name, "x").to_numpy()["x"].sum(), f["x"][:].sum(),
                      f["x"].id.get_storage_size() < 1000)"""
    assert run_python(code, tmp_path / "a.h5", tmp_path / "b.h5") == "7000 7000 True\n" * 2


def test_a_reading_outlives_an_interrupt_that_python_handles(long_file):
    code = """if True:
        import os, signal, sys, h5read
        signal.signal(signal.SIGINT, lambda *_: None)
        batches = h5read.read(sys.argv[1], "t").batches()
        first = next(batches)
        os.killpg(0, signal.SIGINT)
        print(sum(map(len, [first, *batches])))"""
    with start_python(code, long_file, process_group=0) as python:
        assert python.communicate() == (f"{ROWS}\n", "")
