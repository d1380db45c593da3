#!/usr/bin/python3
"""Write internal/read/pickle/testdata/samples.json: lists as Python pickles them in each protocol.

Beside the pickles are the Arrow type and the cells of the column that a list makes, if any.
"""

import base64
import datetime as dt
import json
import pickle
from collections import OrderedDict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

TARGET = Path(__file__).resolve().parents[1] / "internal/read/pickle/testdata/samples.json"
TEXT = ["", "é\\u1234\n'", "\U0001f600\0", "x" * 300]
INTEGERS = [0, 1, -1, 255, 65535, -2**31, 2**31, 2**63 - 1, -2**63]
EVERY, BINARY = range(6), range(3, 6)


def sample(cells: Any, arrow_type: str = "", want: Any = None, protocols: range = EVERY) -> Any:
    pickles = [base64.b64encode(pickle.dumps(cells, protocol)).decode() for protocol in protocols]
    return {"pickles": pickles, "type": arrow_type, "cells": want}


SAMPLES = {
    "text": sample([*TEXT, TEXT[1], None, np.nan, pd.NA], "utf8", [*TEXT, TEXT[1], *[None] * 3]),
    "integers": sample([*INTEGERS, np.nan], "int64", [*INTEGERS, None]),
    "floats": sample([0.1, -1e300, 3, None], "float64", [0.1, -1e300, 3, None]),
    "booleans": sample((True, False, np.True_, None), "bool", [True, False, True, None]),
    "scalars": sample([np.int8(-3), np.uint32(2**32 - 1), np.float32(0.5)], "float64",
                      [-3, 2**32 - 1, 0.5]),
    "dates": sample([dt.date(1999, 12, 31), pd.NaT], "timestamp[s]", ["1999-12-31T00:00:00", None]),
    "times": sample([dt.date(2020, 1, 2), dt.datetime(1960, 1, 2, 3, 4, 5, 678901)],
                    "timestamp[us]", ["2020-01-02T00:00:00", "1960-01-02T03:04:05.678901"]),
    "zoned": sample([pd.Timestamp("2020-07-01 12:00", tz="Europe/Oslo")], "timestamp[ns, tz=UTC]",
                    ["2020-07-01T10:00:00Z"]),
    "lists": sample([[1, None], (), None], "list<item: int64, nullable>", [[1, None], [], None]),
    "vectors": sample([np.array([-1, 2], ">i2"), np.arange(3)], "list<item: int64, nullable>",
                      [[-1, 2], [0, 1, 2]], BINARY),
    "words": sample([np.array(["é", "abc"])], "list<item: utf8, nullable>", [["é", "abc"]], BINARY),
    "array": sample(np.array([["a", 1], ["b", 2]], object, order="F"), "utf8", ["a", "b"]),
    "mixed": sample(["1", 1]),
    "huge": sample([2**64]),
    "inexact": sample([2**53 + 1, 0.5]),
    "far_apart": sample([dt.date(9999, 1, 1), pd.Timestamp(1)]),
    "local_time": sample([dt.datetime(2020, 1, 1, tzinfo=dt.timezone(dt.timedelta(hours=1)))]),
    "containers": sample([{1}, frozenset([2]), {"a": 1}, OrderedDict(a=1), bytearray(b"\xff")]),
    "matrix": sample([np.eye(2)]),
}

if __name__ == "__main__":
    TARGET.parent.mkdir(exist_ok=True)
    lines = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in SAMPLES.items()]
    TARGET.write_text("{\n" + ",\n".join(lines) + "\n}\n")
