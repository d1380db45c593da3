"""Gathers batches into a DataFrame."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ._numpy import NumPyColumn, is_repetitive
from ._types import is_number


class _Numbers(NumPyColumn):
    """Null is NaN among floats. Integers with one get a nullable type: floats would round them."""

    def __init__(self, field: pa.Field, nullable: bool) -> None:
        super().__init__(field)
        self._nullable = nullable

    def whole(self) -> Any:
        array = super().whole()
        values, masked = np.ma.getdata(array), np.ma.isMaskedArray(array)
        if values.dtype.kind == "f":
            if masked:
                values[array.mask] = np.nan
        elif masked or self._nullable:
            kind = pd.arrays.BooleanArray if values.dtype.kind == "b" else pd.arrays.IntegerArray
            return kind(values, np.ma.getmaskarray(array))
        return values


class _Others:
    """Converted as pyarrow converts them. What it cannot convert stays Arrow's."""

    can_borrow = False

    def __init__(self, field: pa.Field, objects: bool) -> None:
        self._type, self._objects = field.type, objects
        self._chunks: list[pa.Array] = []

    def add(self, array: pa.Array, reserve: int) -> None:
        self._chunks.append(pa.concat_arrays([array]))  # a copy, which lets its batch go

    def whole(self) -> Any:
        array, self._chunks = pa.chunked_array(self._chunks, self._type), []
        if self._objects or pa.types.is_temporal(self._type) or pa.types.is_dictionary(self._type):
            share = any(map(is_repetitive, array.chunks))
            with contextlib.suppress(pa.ArrowNotImplementedError):
                table = pa.table([array], names=["column"])
                return table.to_pandas(integer_object_nulls=True, deduplicate_objects=share).column
        if pa.types.is_string(self._type):
            return pd.StringDtype("pyarrow").__from_arrow__(array)
        return pd.arrays.ArrowExtensionArray(array)


def column_for(
    field: pa.Field, nullable: bool = False, objects: bool = True
) -> _Numbers | _Others:
    """Return what gathers a column.

    If `nullable`, its type can hold nulls even if it has none. Without `objects`, what would be
    Python objects stays Arrow's.
    """
    if is_number(field.type) or pa.types.is_boolean(field.type):
        return _Numbers(field, nullable)
    return _Others(field, objects)


def frame_of(columns: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(columns, copy=False)
