"""Print the rows of Arrow and Parquet files as JSON Lines: read_with_pyarrow.py FILE...

Every table is validated in full. Floats that JSON lacks are "NaN", "Infinity" and "-Infinity",
bytes are base64, and times and durations are their ticks; in Parquet, timestamps are text.
"""

import base64
import json
import math
import sys
from typing import Any

import pyarrow as pa
import pyarrow.ipc
import pyarrow.parquet


def read(path: str) -> pa.Table:
    if path.endswith(".parquet"):
        return pyarrow.parquet.read_table(path)
    opened = pyarrow.ipc.open_stream if path.endswith(".arrows") else pyarrow.ipc.open_file
    return opened(path).read_all()


def plain(scalar: pa.Scalar, times_as_text: bool) -> Any:
    kind = scalar.type
    if not scalar.is_valid:
        return None
    if pa.types.is_dictionary(kind) or pa.types.is_run_end_encoded(kind):
        return plain(scalar.value, times_as_text)
    if pa.types.is_struct(kind):
        return {field.name: plain(scalar[i], times_as_text) for i, field in enumerate(kind)}
    if pa.types.is_nested(kind):
        return [plain(item, times_as_text) for item in scalar.values]
    if pa.types.is_timestamp(kind) and times_as_text:
        return scalar.cast(pa.string()).as_py()
    if pa.types.is_temporal(kind):
        return scalar.value
    value = scalar.as_py()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return value


def main() -> None:
    for path in sys.argv[1:]:
        table = read(path)
        table.validate(full=True)
        columns = list(zip(table.column_names, table.columns))
        for row in range(table.num_rows):
            as_text = path.endswith(".parquet")
            print(json.dumps({name: plain(column[row], as_text) for name, column in columns}))


if __name__ == "__main__":
    main()
