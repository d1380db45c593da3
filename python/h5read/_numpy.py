"""Gathers batches into whole NumPy arrays, holding little more than the result."""

from collections import deque
from typing import Any

import numpy as np
import pyarrow as pa

from ._types import has_dictionary, is_number

Array = np.ndarray[Any, Any]

# An array that outgrows its memory moves by this much at a time.
_STEP_BYTES = 8 << 20
# How much of a table's text waits to become objects.
_WAITING_BYTES = 12 << 20


class _Growing:
    """An array that rows are added to. Reserved memory costs nothing until it is written."""

    def __init__(self, like: Array) -> None:
        self._array, self._rows = np.empty((0, *like.shape[1:]), like.dtype), 0

    def add(self, rows: Array, reserve: int) -> None:
        end = self._rows + len(rows)
        if end > len(self._array) and rows.dtype.hasobject:  # where NumPy would fill a reserve
            self._array.resize((end + self._rows // 8, *rows.shape[1:]), refcheck=False)
        elif end > len(self._array):
            self._move(max(reserve, end + self._rows))
        self._array[self._rows:end] = rows
        self._rows = end

    def _move(self, capacity: int) -> None:
        old, shape = self._array, self._array.shape[1:]
        self._array = np.empty((capacity, *shape), old.dtype)
        step = max(_STEP_BYTES // max(old[:1].nbytes, 1), 1)
        for end in range(self._rows, 0, -step):
            start = max(end - step, 0)
            self._array[start:end] = old[start:end]
            old.resize((start, *shape), refcheck=False)

    def whole(self) -> Array:
        self._array.resize((self._rows, *self._array.shape[1:]), refcheck=False)
        return self._array


class NumPyColumn:
    """A masked array if a null is met, else a plain one."""

    def __init__(self, field: pa.Field) -> None:
        like, _ = _convert(pa.nulls(0, field.type))
        self.can_borrow = not has_dictionary(field.type)
        self._values = _Growing(like)
        self._mask: _Growing | None = None
        self._rows = 0
        # The commonest case is spared the look at its type in each batch.
        self._number = like.dtype if is_number(field.type) else None

    def add(self, array: pa.Array, reserve: int) -> None:
        if self._number is not None and not array.null_count:
            values, mask = _view(array, self._number), None
        else:
            values, mask = _convert(array)
        self._values.add(values, reserve)
        if mask is not None and self._mask is None:
            self._mask = _Growing(mask)
            self._mask.add(np.zeros((self._rows, *mask.shape[1:]), mask.dtype), reserve)
        if self._mask:
            self._mask.add(_no_mask(values) if mask is None else mask, reserve)
        self._rows += len(values)

    def whole(self) -> Any:
        return _masked(self._values.whole(), self._mask.whole() if self._mask else None)


class _Text(NumPyColumn):
    """Objects take several times the memory of their text, so the last of them are made only
    once the command has ended, and has given its own memory back.
    """

    def __init__(self, field: pa.Field, waiting_bytes: int) -> None:
        super().__init__(field)
        self._waiting: deque[pa.Array] = deque()
        self._room, self._reserve = waiting_bytes, 0

    def add(self, array: pa.Array, reserve: int) -> None:
        self._reserve = reserve
        if not self._waiting and is_repetitive(array):
            return super().add(array, reserve)
        self._waiting.append(pa.concat_arrays([array], pa.system_memory_pool()))  # a copy
        self._room -= self._waiting[-1].nbytes
        while self._room < 0:
            self._convert_oldest()

    def _convert_oldest(self) -> None:
        self._room += self._waiting[0].nbytes
        super().add(self._waiting.popleft(), self._reserve)

    def whole(self) -> Any:
        while self._waiting:
            self._convert_oldest()
        return super().whole()


def column_for(field: pa.Field, columns: int) -> NumPyColumn:
    """Return what gathers one of so many columns."""
    if pa.types.is_string(field.type):
        return _Text(field, _WAITING_BYTES // columns)
    return NumPyColumn(field)


def _masked(values: Array, mask: Array | None) -> Array:
    return values if mask is None else np.ma.MaskedArray(values, mask)


def _no_mask(values: Array) -> Array:
    return np.ma.make_mask_none(values.shape, values.dtype)


def _convert(array: pa.Array) -> tuple[Array, Array | None]:
    """Return the values, and a mask if any is null. Only plain values may share its memory."""
    kind, mask = array.type, None
    if pa.types.is_primitive(kind) and not pa.types.is_null(kind):
        values = _primitives(array)
    elif pa.types.is_fixed_size_binary(kind):
        values = _view(array, f"V{kind.byte_width}")
    elif pa.types.is_dictionary(kind):
        values, mask = _looked_up(array)
    elif pa.types.is_fixed_size_list(kind):
        size = kind.list_size
        values, mask = _convert(array.values.slice(array.offset * size, len(array) * size))
        values = values.reshape(len(array), size, *values.shape[1:])
        mask = None if mask is None else mask.reshape(values.shape)
    elif pa.types.is_struct(kind):
        values, mask = _records(array)
    elif pa.types.is_list(kind):
        values = _lists(array)
    else:
        values = _objects(array)
    if array.null_count:
        mask = _no_mask(values) if mask is None else mask
        mask[slice(None) if pa.types.is_null(kind) else _bits(array, 0) == 0] = True
    return values, mask


def _view(array: pa.Array, dtype: Any) -> Array:
    dtype = np.dtype(dtype)
    if not len(array) * dtype.itemsize:
        return np.empty(len(array), dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * dtype.itemsize)


def _bits(array: pa.Array, buffer: int) -> Array:
    packed = np.frombuffer(array.buffers()[buffer] or b"", np.uint8)
    return np.unpackbits(packed, count=array.offset + len(array), bitorder="little")[array.offset:]


def _primitives(array: pa.Array) -> Array:
    kind = array.type
    if pa.types.is_boolean(kind):
        return _bits(array, 1).view(bool)
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        return _view(array, f"{'M' if pa.types.is_timestamp(kind) else 'm'}8[{kind.unit}]")
    sign = "u" if pa.types.is_unsigned_integer(kind) else "i"
    return _view(array, f"{'f' if pa.types.is_floating(kind) else sign}{kind.bit_width // 8}")


def is_repetitive(array: pa.Array) -> bool:
    """Whether it is text of which equal values had better share an object."""
    sample = array[:64].to_pylist() if pa.types.is_string(array.type) else []
    return 4 * len(set(sample)) < len(sample)


def _objects(array: pa.Array) -> Array:
    if is_repetitive(array):
        return _looked_up(array.dictionary_encode())[0]
    objects: Array = array.to_numpy(zero_copy_only=False)
    return objects


def _looked_up(array: pa.DictionaryArray) -> tuple[Array, Array | None]:
    if len(array.dictionary) > len(array) or array.null_count == len(array):
        return _convert(array.dictionary.take(array.indices))
    values, mask = _convert(array.dictionary)
    # The code of a null may be anything.
    codes = _primitives(array.indices).clip(0, len(values) - 1)
    return values[codes], None if mask is None else mask[codes]


def _records(array: pa.StructArray) -> tuple[Array, Array | None]:
    members = {field.name: _convert(array.field(i)) for i, field in enumerate(array.type)}
    dtype = [(name, values.dtype, values.shape[1:]) for name, (values, _) in members.items()]
    records, masks = np.empty(len(array), dtype), None
    for name, (values, mask) in members.items():
        records[name] = values
        if mask is not None:
            masks = _no_mask(records) if masks is None else masks
            masks[name] = mask
    return records, masks


def _lists(array: pa.ListArray) -> Array:
    rows = np.empty(len(array), object)
    if len(array):
        values = _masked(*_convert(array.values)).copy()
        ends = _primitives(array.offsets).tolist()
        for row in range(len(array)):
            rows[row] = values[ends[row]:ends[row + 1]]
    if array.null_count:  # NumPy would show a masked empty array as an empty list
        rows[_bits(array, 0) == 0] = None
    return rows
