"""What follows from an Arrow type."""

import pyarrow as pa

# A guess at a text or a list.
_VARIABLE_BYTES = 32


def row_bytes(kind: pa.DataType) -> int:
    if pa.types.is_fixed_size_list(kind):
        return int(kind.list_size * row_bytes(kind.value_type))
    if pa.types.is_struct(kind):
        return sum(row_bytes(field.type) for field in kind)
    try:
        return max(int(kind.bit_width) // 8, 1)
    except ValueError:
        return _VARIABLE_BYTES


def table_row_bytes(schema: pa.Schema) -> int:
    return max(sum(map(row_bytes, schema.types)), 1)


def is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind))


def is_lendable(kind: pa.DataType) -> bool:
    if pa.types.is_fixed_size_list(kind):
        return is_lendable(kind.value_type)
    return is_number(kind) or bool(pa.types.is_boolean(kind) or pa.types.is_temporal(kind))


def has_dictionary(kind: pa.DataType) -> bool:
    children = (kind.field(i).type for i in range(kind.num_fields))
    return pa.types.is_dictionary(kind) or any(map(has_dictionary, children))
