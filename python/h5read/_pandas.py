"""Gathers batches into a DataFrame."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ._numpy import NumPyColumn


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
    """Converted as pyarrow converts them."""

    can_borrow = False

    def __init__(self, field: pa.Field) -> None:
        self._type = field.type
        self._chunks: list[pa.Array] = []

    def add(self, array: pa.Array, reserve: int) -> None:
        self._chunks.append(pa.concat_arrays([array]))  # a copy, which lets its batch go

    def whole(self) -> Any:
        chunks, self._chunks = self._chunks, []
        table = pa.table([pa.chunked_array(chunks, self._type)], names=["column"])
        return table.to_pandas(integer_object_nulls=True)["column"]


def column_for(field: pa.Field, nullable: Container[str] = ()) -> _Numbers | _Others:
    """The columns in `nullable` get a type that can hold nulls, even if they have none."""
    kind = field.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind):
        return _Numbers(field, field.name in nullable)
    return _Others(field)


def frame_of(columns: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(columns, copy=False)
