"""Columns and keywords arrive as they were given."""

import inspect
import re
import subprocess
import warnings

import h5py
import numpy as np
import pyarrow as pa
import pytest
from support import COMMAND, DEMO, STATE, values

import h5read


def test_main_job():
    table = h5read.read("run.h5", "timestamp", STATE)
    assert table.columns == ["timestamp", "state"]
    assert pa.schema(table) == table.schema == table.to_arrow().schema
    assert table.count() == 10
    assert pa.table(table).to_pydict() == pa.table(table).to_pydict() == DEMO
    assert pa.Table.from_batches(table.batches()).to_pydict() == DEMO
    assert table.to_pandas().to_dict("list") == DEMO
    assert {name: array.tolist() for name, array in table.to_numpy().items()} == DEMO


def test_a_consumer_may_ask_for_other_types():
    wanted = pa.schema({"timestamp": pa.float64()})
    assert pa.table(h5read.read("run.h5", "timestamp"), schema=wanted).schema == wanted


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    path = tmp_path_factory.mktemp("pairs") / "pairs.h5"
    with h5py.File(path, "w") as f:
        f.update(t=[0, 1, 2], v=[7, 8], starts=[0, 2], from1=[1, 3], lengths=[2, 1], last=[1, 2],
                 ends=[2, 3], late=[1, 2], codes=[1, -1, 0], first=[5], cuts=[1, 1, 2],
                 counts=[1, 0, 1], heads=[1, 0, 2], mask=[0, 1, 0], m=[[1, 2], [3, 4], [5, 6]])
        f.update({"a/x": [1, 2], "b/x": [3]})
        f["packed"] = np.array([1, -1, 3], "i2")
        f["packed"].attrs.update(scale_factor=0.5, _FillValue=np.int16(-1))
    return path


@pytest.mark.parametrize("column, want", [
    (h5read.dataset("t", name="x"), [0, 1, 2]),
    (h5read.dataset("m[:,1]", name="x"), [2, 4, 6]),
    (h5read.rse("starts", "v", name="x"), [7, 7, 8]),
    (h5read.rse("from1", "v", name="x", base=1), [7, 7, 8]),
    (h5read.rse("late", "v", name="x", lenient=True), [None, 7, 8]),
    (h5read.rle("lengths", "v", name="x"), [7, 7, 8]),
    (h5read.ree("last", "v", name="x"), [7, 7, 8]),
    (h5read.ree("ends", "v", name="x", exclusive=True), [7, 7, 8]),
    (h5read.delta("first", "v", name="x"), [5, 12, 20]),
    (h5read.dictionary("codes", "v", name="x"), [8, None, 7]),
    (h5read.ragged("cuts", "v", name="x"), [[7], [], [8]]),
    (h5read.ragged("counts", "v", name="x", lengths=True), [[7], [], [8]]),
    (h5read.ragged("heads", "v", name="x", starts=True, base=1), [[7], [], [8]]),
    (h5read.row_number("x"), [0, 1, 2]),
], ids=repr)
def test_columns(pairs, column, want):
    assert values(pairs, "t", column) == {"t": [0, 1, 2], "x": want}


@pytest.mark.parametrize("keywords, want", [
    ({"where": "state = 200"}, [3, 4, 5, 6]),
    ({"rows": (2, 4)}, [2, 3]),
    ({"rows": slice(8, None)}, [8, 9]),
    ({"rows": range(2)}, [0, 1]),
    ({"rows": ":1"}, [0]),
    ({"rows": (0, 0)}, []),
    ({"limit": np.int64(2)}, [0, 1]),
    ({"limit": 0}, []),
    ({"threads": 1, "hyperslab": True, "no_lock": True, "max_memory": "1 MB"}, DEMO["timestamp"]),
], ids=repr)
def test_rows(keywords, want):
    table = h5read.read("run.h5", ["timestamp", STATE], select="timestamp", **keywords)
    assert table.to_arrow().to_pydict() == {"timestamp": want}
    assert table.to_numpy()["timestamp"].tolist() == want
    assert table.count() == len(want)


def test_keywords_that_shape_the_table(pairs):
    assert values(pairs, "t", deleted="mask") == {"t": [0, 2]}
    assert values(pairs, "t", missing={"t": "mask"}) == {"t": [0, None, 2]}
    assert values(pairs, "packed", decode=True) == {"packed": [0.5, None, 1.5]}
    assert values(pairs, "packed", decode=False) == {"packed": [1, -1, 3]}
    assert values(pairs, "m", flatten=True) == {"m.0": [1, 3, 5], "m.1": [2, 4, 6]}
    assert values(pairs, "m", tidy=True) == {
        "dim_0": [0, 0, 1, 1, 2, 2], "dim_1": [0, 1] * 3, "m": [1, 2, 3, 4, 5, 6]}
    assert values(pairs, "x", h5read.group(), each="[ab]") == {
        "x": [1, 2, 3], "group": ["/a", "/a", "/b"]}
    assert values(pairs, each="[ab]") == {"x": [1, 2, 3]}


def test_shards_batches_and_encodings(long_file):
    shards = [h5read.read(long_file, "t", shard=s).to_numpy()["t"] for s in ((0, 2), "1/2")]
    assert min(map(len, shards)) > 0 and (np.concatenate(shards) == np.arange(1_000_000)).all()
    assert [*map(len, h5read.read("run.h5", "timestamp", batch_rows=4).batches())] == [4, 4, 2]
    kept = h5read.read("run.h5", "timestamp", STATE, encode="keep")
    assert pa.types.is_run_end_encoded(pa.table(kept)["state"].type)
    assert kept.to_pandas().to_dict("list") == DEMO


def test_external_files_need_leave():
    with pytest.raises(h5read.Error, match="allow_external=True"):
        h5read.read("links/inside/source.h5", "external/outside")
    found = values("links/inside/source.h5", "external/outside", allow_external=True)
    assert found == {"outside": [30, 31, 32, 33]}


def test_every_flag_of_the_command_is_here():
    text = subprocess.check_output([COMMAND, "--help"], text=True)
    flags = {name.replace("-", "_") for name in re.findall(r"(?m)^ +(?:-., )?--([a-z-]+)", text)}
    assert len(flags) > 30
    renamed = {"dict": "dictionary", "list": "ragged", "quiet": "progress", "output": "write"}
    known = {*h5read.__all__, *dir(h5read.Table), *inspect.signature(h5read.read).parameters,
             *inspect.signature(h5read.Table.write).parameters}
    assert {renamed.get(flag, flag) for flag in flags} - known == {"help", "version"}


def test_a_file_that_is_being_written(tmp_path):
    with h5py.File(tmp_path / "live.h5", "w", libver="v110") as f:
        x = f.create_dataset("x", data=[1], maxshape=(None,))
        f.swmr_mode = True
        table = h5read.read(tmp_path / "live.h5", "x", swmr=True)
        x.resize((3,))
        x.flush()
        assert table.count() == 3


@pytest.mark.parametrize("name", [
    "-x=1,2", "--rse", "a b", "ñ日本😀", "a\\,b\\", "ls", 'q"\'', "a\nb", "*", "{a,b}[c]", "-",
], ids=ascii)
def test_names_arrive_as_given(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with h5py.File(tmp_path / name, "w") as f:
        f.update({name: [1, 2], name + "s": [0], name + "v": [5], name + "m": [1, 0]})
    pair = h5read.rse(name + "s", name + "v", name="/" + name)
    found = values(name, name, pair, h5read.filename(), missing={name: name + "m"},
                   select=["filename", "/" + name, name])
    assert found == {"filename": [name] * 2, "/" + name: [5, 5], name: [None, 2]}


def test_names_need_not_be_utf8(tmp_path):
    with h5py.File(tmp_path / "caf\udce9.h5", "w") as f:
        f[b"\xb5s"] = [1]
    assert values(tmp_path / "caf\udce9.h5", h5read.dataset(b"\xb5s", name="x")) == {"x": [1]}


def test_many_columns(tmp_path):
    want = {f"column-{'n' * 100}-{i}": [i, i + 1] for i in range(2000)}
    with h5py.File(tmp_path / "wide.h5", "w") as f:
        f.update(want)
    table = h5read.read(tmp_path / "wide.h5", *want)
    assert {name: array.tolist() for name, array in table.to_numpy().items()} == want


def test_many_files():
    assert values(["run.h5"] * 100_000, "timestamp", limit=12) == {"timestamp": [*range(10), 0, 1]}


def test_listings():
    listed = h5read.ls("run.h5").to_pandas().set_index("path")
    assert listed["shape"]["/timestamp"].tolist() == [10]
    both = h5read.ls(["run.h5", "run.h5"], "timestamp")
    assert both.count() == 2 and both.to_numpy()["filename"].tolist() == ["run.h5"] * 2
    found = h5read.attrs("types.h5", "attributes/described").to_arrow().to_pydict()
    with h5py.File("types.h5") as f:
        assert sorted(found["name"]) == sorted(f["attributes/described"].attrs)


def test_a_warning_comes_once_in_pythons_words(pairs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = h5read.read(pairs, "packed")
        table.to_arrow(), table.to_numpy()
    (only,) = caught
    assert (only.category, only.filename) == (h5read.ReadWarning, __file__)
    assert "decode=True" in str(only.message) and "--" not in str(only.message)


def test_explain(long_file, capsys):
    table = h5read.read(long_file, "t", rows=(0, 5), explain=True)
    assert capsys.readouterr().err == ""
    table.to_arrow()
    assert "1 blocks read, 61 skipped" in capsys.readouterr().err
