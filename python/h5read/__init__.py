"""Any HDF5 table as pyarrow, pandas, NumPy or Dask.

    table = h5read.read("run.h5", "timestamp", h5read.rse("state_run_starts", "state_values"))
    table.to_pandas()

The reading is done by the h5read command, which comes with this package, in a process of its own.
So it shares nothing with h5py, and a file that crashes libhdf5 is only an `Error`.
"""

from ._columns import (
    Column, dataset, delta, dictionary, filename, group, ragged, ree, rle, row_number, rse,
)
from ._errors import Error, ReadWarning
from ._read import attrs, ls, read
from ._table import Table

__all__ = [
    "Column", "Error", "ReadWarning", "Table", "attrs", "dataset", "delta", "dictionary",
    "filename", "group", "ls", "ragged", "read", "ree", "rle", "row_number", "rse",
]
