#!/usr/bin/python3
"""Write pandas' files in testdata/conventions/: gen_pandas.py

Debian 12's pandas writes pandas.h5 and pandas_python2.h5, and sid's pandas_modern.h5. Beside each,
NAME.expected.json maps a group to its columns as pandas reads them back, with times in nanoseconds.
Groups under bad/ are to be refused.
"""

import os
import pickle
import warnings
from decimal import Decimal
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from tables import Filters

from fixtures import frames
from fixtures.files import CONVENTIONS, Tables, write_expected

NUMBERS = pd.DataFrame({"a": [1, 2, 3]})
NEW_IN_MODERN = {"strings", "zones", "objects", "quarters", "empty"}


class Call:
    def __reduce__(self) -> Any:
        return os.mkdir, ("ran",)


def store_all(path: Path, read_back: dict[str, frames.Stored],
              others: dict[str, frames.Stored]) -> Tables:
    # Pickles come in chunks of a megabyte. The file's filter reaches only those.
    with pd.HDFStore(path, "w", filters=Filters(complevel=9)) as store:
        for key, (value, options) in (read_back | others).items():
            store.put(key, value, track_times=False, **options)
        return {key: frames.columns_of(frames.read(store, key)) for key in read_back}


def replace_pickle(dataset: h5py.Dataset, data: bytes) -> None:
    dataset[0] = np.frombuffer(data, "u1")


def write_catalogue(path: Path) -> Tables:
    bomb: list[Any] = [1]
    for _ in range(40):
        bomb = [bomb, bomb]
    text = NUMBERS.assign(s=["x", "y", "z"])
    odd = {
        "pickled": text.assign(t=[None, 1, "u"], call=[Call()] * 3, money=[Decimal(1)] * 3,
                               blob=[b"\xff"] * 3),
        "pickled_index": NUMBERS.set_index(pd.Index(["x", 1, None])),
        "bomb": text, "truncated": text, "odd_kind": NUMBERS.assign(b=0.5),
        "bad/only_pickles": pd.Series([{}, {}], ["x", 1]),
        "bad/object_names": pd.DataFrame({Decimal(1): [1]}),
        "bad/short": NUMBERS, "bad/encoding": NUMBERS, "bad/panel": NUMBERS, "bad/vast": text,
    }
    misread = dict(frames.misread())
    others: dict[str, frames.Stored] = misread | {key: (value, {}) for key, value in odd.items()}
    others |= {
        "bad/turned": (NUMBERS, frames.TABLE),
        "own_missing": (pd.DataFrame({"s": ["nan", "_nan_"], "t": ["nan", "x"]}, ["nan", "?"]),
                        frames.TABLE | {"data_columns": True}),
    }
    tables = store_all(path, dict(frames.catalogue()), others)
    with h5py.File(path, "a") as file:
        cells = np.empty((3, 1), object)
        cells[0, 0] = bomb
        replace_pickle(file["bomb/block1_values"], pickle.dumps(cells))
        replace_pickle(file["truncated/block1_values"], pickle.dumps(cells)[:-9])
        replace_pickle(file["bad/vast/block1_values"], b"(" + b"]" * 20_000 + b"l.")
        file["odd_kind/block1_values"].attrs["value_type"] = "interval[int64]"
        del file["bad/short/axis1"]
        file["bad/short/axis1"] = [0, 1]
        file["bad/encoding"].attrs["encoding"] = "klingon"
        file["bad/turned"].attrs["index_cols"] = np.bytes_(pickle.dumps([(1, "columns")], 0))
        file["bad/panel"].attrs["pandas_type"] = "wide"
        # Columns with their own text for null, which pandas has after 3.0.
        file["own_missing"].attrs["data_col_nan_rep"] = True
        file["own_missing/table"].attrs.update(s_nan_rep="_nan_", index_nan_rep="?")
    kept = frames.columns_of(NUMBERS)
    return tables | {key: frames.columns_of(value) for key, (value, _) in misread.items()} | {
        "pickled": frames.columns_of(text), "pickled_index": {"a": kept["a"]},
        "bomb": kept, "truncated": kept, "odd_kind": kept,
        "own_missing": {"index": ["nan", None], "s": ["nan", None], "t": ["nan", "x"]},
    }


def write_python2(path: Path) -> Tables:
    """Today's files, given the attributes and pickles that Python 2 and pandas 0.1x would write."""
    years = pd.period_range("1969", periods=3, freq="A-JUN")
    weeks = pd.period_range("2020", periods=3, freq="W-TUE")
    tables = store_all(path, {
        "fixed": (NUMBERS.assign(s=["é", "it's", None]).set_index(years.rename("año")), {}),
        "table": (NUMBERS.assign(é=["é", "x", None]).set_index(weeks), frames.TABLE),
    }, {})
    with h5py.File(path, "a") as file:
        replace_pickle(file["fixed/block1_values"], (
            b"\x80\x02cnumpy.core.multiarray\n_reconstruct\nq\x01cnumpy\nndarray\nq\x02K\x00\x85U"
            b"\x01b\x87Rq\x03(K\x01\x8a\x01\x03\x8a\x01\x01\x86cnumpy\ndtype\nq\x04U\x02O8K\x00"
            b"K\x01\x87Rq\x05(K\x03U\x01|NNNJ\xff\xff\xff\xffJ\xff\xff\xff\xffK?tb\x89]"
            b"(U\x02\xc3\xa9q\x06X\x04\x00\x00\x00it'sG\x7f\xf8\x00\x00\x00\x00\x00\x00etb."))
        for place, attributes in {
            "fixed": {"encoding": b"N."},
            "fixed/axis1": {"freq": b"A-JUN", "name": b"Va\xf1o\np1\n."},
            "table": {
                "encoding": b"N.",
                "non_index_axes": b"(lp1\n(L1L\n(lp2\nS'a'\naS'\\xc3\\xa9'\natp3\na.",
                "info": b"(dp1\nS'index'\np2\n(dp3\nS'freq'\np4\nccopy_reg\n_reconstructor\np5\n"
                        b"(cpandas.tseries.offsets\nWeek\np6\nc__builtin__\nobject\np7\nNtRp8\n"
                        b"(dp9\nS'normalize'\nI00\nsS'n'\nI1\nsS'weekday'\nI1\nsbss."},
            "table/table": {"values_block_1_dtype": b"string24",
                            "values_block_1_kind": b"(lp1\nS'\\xc3\\xa9'\na."},
        }.items():
            file[place].attrs.update({name: np.bytes_(text) for name, text in attributes.items()})
    return tables


def write_modern(path: Path) -> Tables:
    new = {key: stored for key, stored in frames.catalogue() if key.split("/")[1] in NEW_IN_MODERN}
    misread = dict(frames.misread())
    written = {key: frames.columns_of(value) for key, (value, _) in misread.items()}
    return store_all(path, new, misread) | written


def main() -> None:
    warnings.simplefilter("ignore")  # of pickles and odd names, which are meant
    writers = {"pandas": write_catalogue, "pandas_python2": write_python2}
    for name, write in ({"pandas_modern": write_modern} if frames.MODERN else writers).items():
        write_expected(CONVENTIONS / f"{name}.h5", write(CONVENTIONS / f"{name}.h5"))


if __name__ == "__main__":
    main()
