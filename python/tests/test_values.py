"""NumPy and pandas get the values that h5py and pyarrow give."""

import json
import math

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
from support import DATA, DEMO, ROWS, STATE

import h5read


def plain(value):
    """Return Python's lists, dicts and numbers, with None for what is masked."""
    if value is np.ma.masked:
        return None
    if isinstance(value, dict):
        return {name: plain(member) for name, member in value.items()}
    if isinstance(value, (np.void, np.ma.mvoid)) and value.dtype.names is not None:
        return {name: plain(value[name]) for name in value.dtype.names}
    if isinstance(value, (list, np.ndarray)):
        return [plain(value[i]) for i in range(len(value))]
    if isinstance(value, (np.datetime64, np.timedelta64)):
        return int(value.astype("i8"))
    value = value.item() if isinstance(value, np.generic) else value
    return "NaN" if isinstance(value, float) and math.isnan(value) else value


def from_arrow(value):
    if not value.is_valid:
        return None
    if isinstance(value, (pa.TimestampScalar, pa.DurationScalar)):
        return value.value
    if isinstance(value, pa.StructScalar):
        return {name: from_arrow(member) for name, member in value.items()}
    if isinstance(value, pa.ListScalar):
        return [*map(from_arrow, value.values)]
    return plain(value.as_py())


@pytest.mark.filterwarnings("ignore::h5read.ReadWarning")
def test_every_type():
    by_length = {}
    for path, rows in json.loads((DATA / "types.expected.json").read_text()).items():
        by_length.setdefault(len(rows), []).append(h5read.dataset(path, name=path))
    assert sum(map(len, by_length.values())) > 200
    for columns in by_length.values():
        table = h5read.read("types.h5", *columns, batch_rows=3)
        arrow, arrays, frame = table.to_arrow(), table.to_numpy(), table.to_pandas()
        assert list(arrays) == list(frame) == arrow.column_names and len(frame) == len(arrow)
        for name, array in arrays.items():
            assert plain(array) == [*map(from_arrow, arrow[name])], name
        assert table._repr_html_().count("<tr>") > min(len(arrow), 10)


def test_numpy_is_as_h5py_gives_it(tmp_path):
    rng = np.random.default_rng(1)
    point = np.dtype([("x", "f4"), ("tags", "u2", (2,))])
    want = {
        "frames": rng.integers(0, 1 << 16, (40, 150, 200), "u2"),
        "points": rng.integers(0, 9, (40, 3)).astype(point),
        "flags": rng.random((40, 5)) < 0.5,
        "large": np.full(40, (1 << 64) - 1, "u8"),
    }
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.update(want)
    for batch_rows in (None, 1, 40):  # the last is larger than a slot of the shared memory
        found = h5read.read(tmp_path / "a.h5", *want, batch_rows=batch_rows).to_numpy()
        for name, array in found.items():
            np.testing.assert_array_equal(array, want[name], strict=True)
            assert type(array) is np.ndarray and array.flags.writeable


def test_arrays_grow_past_any_guess(long_file, tmp_path):
    """The first files are short, and make the table look short."""
    with h5py.File(tmp_path / "short.h5", "w") as f:
        f["t"] = [-1]
    sources = [tmp_path / "short.h5"] * 20 + [long_file] * 3
    found = h5read.read(sources, "t").to_numpy()["t"]
    assert (found == np.concatenate([[-1] * 20, *[np.arange(ROWS)] * 3])).all()


@pytest.fixture(scope="module")
def with_nulls(tmp_path_factory):
    path = tmp_path_factory.mktemp("nulls") / "nulls.h5"
    with h5py.File(path, "w") as f:
        f.update(big=[1, 2, 3, (1 << 60) + 1], real=[0.5] * 4, flag=[True] * 4, text=[*"abcd"],
                 pair=[[1, 2]] * 4, mask=[0, 0, 1, 0], whole=[1, 2, 3, 4])
        f["color"] = np.array([0, 1, 0, 1], h5py.enum_dtype({"red": 0, "blue": 1}))
    names = ["big", "real", "flag", "text", "pair", "color"]
    return h5read.read(path, *names, "whole", missing=dict.fromkeys(names, "mask"), batch_rows=1)


def test_nulls_are_masked(with_nulls):
    assert {name: array.tolist() for name, array in with_nulls.to_numpy().items()} == {
        "big": [1, 2, None, (1 << 60) + 1], "real": [0.5, 0.5, None, 0.5],
        "flag": [True, True, None, True], "text": ["a", "b", None, "d"],
        "pair": [[1, 2], [1, 2], [None, None], [1, 2]], "color": ["red", "blue", None, "blue"],
        "whole": [1, 2, 3, 4],
    }


def test_pandas_keeps_integers_exact(with_nulls):
    frame = with_nulls.to_pandas()
    assert frame["big"][3] == (1 << 60) + 1
    assert frame.drop(columns="whole").isna().to_numpy().T.tolist() == [[0, 0, 1, 0]] * 6
    assert [str(frame[name].dtype) for name in ("big", "flag", "whole")] == [
        "Int64", "boolean", "int64"]
    others = ["real", "text", "pair", "color"]
    pd.testing.assert_frame_equal(frame[others], with_nulls.to_arrow().to_pandas()[others])


def test_a_null_list_is_not_an_empty_one(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.update(lengths=[0, 0, 2, 1], x=[1, 2, 3], mask=[0, 1, 0, 1])
    lists = h5read.ragged("lengths", "x", lengths=True)
    found = h5read.read(tmp_path / "a.h5", lists, missing={"x": "mask"}).to_numpy()["x"]
    assert plain(found) == [[], None, [1, 2], None]


@pytest.mark.parametrize("batch_rows", [None, 1000, ROWS])  # the last is too large to be lent
def test_lent_rows_are_not_overwritten(tmp_path, batch_rows):
    for name, rows in {"a": 1000, "b": ROWS + 7}.items():
        n = np.arange(rows)
        with h5py.File(tmp_path / f"{name}.h5", "w") as f:
            f.update(n=n, odd=n % 2 == 1, pair=np.stack([n, -n], 1).astype(">i4"), x=n / 2,
                     mask=(n % 1001 == 1000).astype("u1"))
    n = np.concatenate([np.arange(1000), np.arange(ROWS + 7)])
    for where, kept in {None: n, "odd = true": n[n % 2 == 1]}.items():
        found = h5read.read(
            tmp_path / "*.h5", "n", "odd", "pair", "x", missing={"x": "mask", "pair": "mask"},
            batch_rows=batch_rows, where=where).to_numpy()
        null = kept % 1001 == 1000
        assert (found["n"] == kept).all() and (found["odd"] == kept % 2).all()
        assert (found["x"].mask == null).all() and (found["pair"].mask.T == null).all()
        assert (found["x"] == kept / 2).all() and (found["pair"].T == [kept, -kept]).all()


def test_lending_gives_way_to_copying_midway(tmp_path, long_file, monkeypatch):
    """The second file's only chunk is too large to be read into shared memory."""
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.create_dataset("t", data=-np.arange(ROWS), chunks=(ROWS,), compression="lzf")
    lent, make = [], h5read._job._array
    monkeypatch.setattr(h5read._job, "_array", lambda *a: lent.append(a[1]) or make(*a))
    found = h5read.read([long_file, tmp_path / "a.h5", long_file], "t", threads=2).to_numpy()["t"]
    assert (found.reshape(3, ROWS) == np.outer([1, -1, 1], np.arange(ROWS))).all()
    assert ROWS // 2 < sum(lent) < 2 * ROWS


def test_text_keeps_its_order_while_it_waits(tmp_path):
    want = ["same"] * 100 + [f"{i:020000}" for i in range(800)] + ["same"] * 100
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f["text"] = want
    assert h5read.read(tmp_path / "a.h5", "text", batch_rows=50).to_numpy()["text"].tolist() == want


def test_equal_texts_share_an_object(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as f:
        f.update(lengths=[100, 100], label=["idle", "busy"])
    labels = h5read.read(tmp_path / "a.h5", h5read.rle("lengths", "label")).to_numpy()["label"]
    assert labels.tolist() == ["idle"] * 100 + ["busy"] * 100 and labels[0] is labels[1]


def test_batches_may_be_kept(long_file):
    kept = list(h5read.read(long_file, "t").batches())
    assert len(kept) > 8 and (np.concatenate([b["t"] for b in kept]) == np.arange(ROWS)).all()


def read_csv(path, **options):
    return pa.Table.from_pandas(pd.read_csv(path, **options))


@pytest.mark.parametrize("name, keywords, read", [
    ("a.parquet", {}, pyarrow.parquet.read_table),
    ("a.parquet", {"compression": "gzip", "parquet_compact": True}, pyarrow.parquet.read_table),
    ("a.feather", {}, lambda path: pa.ipc.open_file(path).read_all()),
    ("a.arrows", {}, lambda path: pa.ipc.open_stream(path).read_all()),
    ("-a b.csv", {}, read_csv),
    ("a.txt", {"format": "csv"}, read_csv),
    ("a.tsv.gz", {}, lambda path: read_csv(path, sep="\t")),
    ("a.csv.zst", {}, lambda path: read_csv(pa.input_stream(path, "zstd"))),
])
def test_write(tmp_path, monkeypatch, name, keywords, read):
    table = h5read.read("run.h5", "timestamp", STATE)
    monkeypatch.chdir(tmp_path)
    table.write(name, **keywords)
    assert read(tmp_path / name).to_pydict() == DEMO


def test_write_guards(tmp_path):
    with h5py.File(source := tmp_path / "a.h5", "w") as f:
        f["x"] = ["=1+1"]
    table, before = h5read.read(tmp_path / "*.h5", "x"), source.read_bytes()
    for path, keywords, message in [
        (source, {"format": "csv"}, "overwrite the source"),
        (tmp_path / "a.txt", {}, "format="),
        (tmp_path / "a.parquet", {"compression": "rar"}, "rar"),
        ("/dev/stdout", {"format": "csv"}, "descriptor"),
    ]:
        with pytest.raises(ValueError, match=message):
            table.write(path, **keywords)
    assert [*tmp_path.iterdir()] == [source] and source.read_bytes() == before
    with pytest.warns(h5read.ReadWarning, match="raw_text=True"):
        table.write(tmp_path / "a.csv")
    table.write(tmp_path / "a.csv", raw_text=True)
    assert (tmp_path / "a.csv").read_text() == "x\n=1+1\n"
