"""Makes a Dask DataFrame of functions that each read a part."""

import uuid
from collections.abc import Callable, Sequence
from typing import Any

import dask.dataframe as dd
from dask.dataframe.utils import clear_known_categories


class _Partitions:
    """Has a token of its own: the same query gives other rows once a file has changed."""

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self._read, self._token = read, uuid.uuid4().hex

    def __call__(self, shard: Any) -> Any:
        return self._read(shard)

    def __dask_tokenize__(self) -> str:
        return self._token


def frame_of(read: Callable[[Any], Any], shards: Sequence[Any], empty: Any) -> Any:
    meta = clear_known_categories(empty)
    return dd.from_map(_Partitions(read), shards, meta=meta, label="h5read", enforce_metadata=False)
