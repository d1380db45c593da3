"""grid_cases.py SEED COUNT writes random grids, slices and lists to t.h5.

cases.json gets a query of each, and the rows that NumPy gives.
"""

import itertools
import json
import sys

import h5py
import numpy as np

rng = np.random.default_rng(int(sys.argv[1]))


def choose(*options):
    return options[rng.integers(len(options))]


def store(group, name, values):
    chunks = tuple(int(rng.integers(max(n // 8, 1), n + 2)) for n in values.shape)
    chunked = {"chunks": chunks, "maxshape": (None,) * values.ndim}
    storage = choose({}, chunked, {**chunked, "compression": "gzip"})
    dtype = h5py.string_dtype() if values.dtype == object else None
    return group.create_dataset(name, data=values, dtype=dtype, **storage)


def cells(shape):
    values = rng.integers(-999, 999, shape)
    dtype = choose("i2", ">i4", "i8", object)
    return values.astype(str).astype(object) if dtype is object else values.astype(dtype)


def random_shape(least_rank):
    rank = int(rng.integers(least_rank, 5))
    return tuple(int(n) for n in rng.integers(1, choose(5, 5, round(30000 ** (1 / rank))), rank))


def rows_of(columns):
    return [json.dumps(row, separators=(",", ":")) for row in zip(*(c.tolist() for c in columns))]


def chunks_of(dataset, indices):
    """How many chunks hold some cells, given by their indices along each axis."""
    return dataset.chunks and len({*zip(*(i // n for i, n in zip(indices, dataset.chunks)))})


def random_slice(shape):
    picks = [slice(None)]
    for n in shape[1:rng.integers(2, len(shape) + 1)]:
        start, stop = (choose(None, int(rng.integers(-n - 1, n + 2))) for _ in range(2))
        picks.append(choose(int(rng.integers(-n, n)), slice(start, stop), slice(start, None)))
    text = ",".join(str(p) if isinstance(p, int) else f"{p.start}:{p.stop}" for p in picks)
    return tuple(picks), f"[{text}]".replace("None", "")


def condition(columns, depth):
    if depth > 0:
        a, left = condition(columns, depth - 1)
        b, right = condition(columns, rng.integers(depth))
        return choose((f"({a} AND {b})", left & right), (f"({a} OR {b})", left | right),
                      (f"({a} AND NOT {b})", left & ~right))
    name = choose(*columns)
    value = choose(*columns[name])
    return choose((f"{name} = {value}", columns[name] == value),
                  (f"{name} >= {value}", columns[name] >= value))


def tidy_case(g):
    shape = random_shape(1)
    values, indices = cells(shape), np.indices(shape).reshape(len(shape), -1)
    axes = [axis for axis in range(len(shape)) if rng.random() < 0.6] or [0]
    fewer = cells([shape[axis] for axis in axes])
    v, w = store(g, "v", values), store(g, "w", fewer)
    columns = {}
    for axis, n in enumerate(shape):
        if axis not in axes and rng.random() < 0.5:
            columns[f"dim_{axis}"] = indices[axis]
            continue
        scale = store(g, f"s{axis}", choose(np.arange(n) * 10, rng.integers(0, 9, n)))
        scale.make_scale()
        v.dims[axis].attach_scale(scale)
        if axis in axes:
            w.dims[axes.index(axis)].attach_scale(scale)
        columns[f"s{axis}"] = scale[...][indices[axis]]
    where, kept = condition({**columns, "row_number": np.arange(values.size)}, rng.integers(3))
    if rng.random() < 0.3:
        where, kept = "", np.ones(values.size, bool)
    columns |= {"w": fewer[tuple(indices[axes])], "v": values.ravel()}
    columns["row_number"] = np.arange(values.size)
    return {"Columns": [f"{g.name}/w", f"{g.name}/v", "--row-number"], "Tidy": True, "Where": where,
            "Names": list(columns), "Rows": rows_of(c[kept] for c in columns.values()),
            "Chunks": chunks_of(v, indices[:, kept])}


def slice_case(g):
    shape = random_shape(2)
    values, (picks, text) = cells(shape), random_slice(shape)
    v, part = store(g, "v", values), values[picks]
    case = {"Columns": [f"{g.name}/v{text}"], "Names": ["v"], "Rows": rows_of([part])}
    if part.size:
        case["Chunks"] = chunks_of(v, [index[picks].ravel() for index in np.indices(shape)])
    how = choose("lists", "tidy", "flatten", "array")
    if how == "tidy":
        case |= {"Tidy": True, "Names": [f"dim_{axis}" for axis in range(part.ndim)] + ["v"],
                 "Rows": rows_of([*np.indices(part.shape).reshape(part.ndim, -1), part.ravel()])}
    elif how == "flatten" and 0 < part[0:1].size < 500:
        case |= {"Flatten": True,
                 "Names": [".".join(map(str, ("v", *i))) for i in np.ndindex(part.shape[1:])],
                 "Rows": rows_of(part.reshape(len(part), -1).T)}
    elif how == "array" and values.dtype != object:
        records = np.zeros(shape[:-1], [("before", "u1"), ("v", values.dtype, shape[-1:])])
        records["v"] = values
        store(g, "records", records)
        case |= {"Columns": [f"{g.name}/records/v{text}"], "Chunks": None}
    return case


def list_case(g):
    lengths = rng.integers(0, 3, choose(3, 9000)) * choose(1, rng.integers(0, 2))
    lengths[choose(slice(0), slice(100, 5000))] = 0
    ends, items = np.cumsum(lengths), cells(int(lengths.sum()) or 1)[:lengths.sum()]
    options, index = choose(("lengths", lengths), ("starts", ends - lengths),
                            ("starts,base=1", np.where(lengths, ends - lengths + 1, 0)))
    store(g, "index", index.astype(choose("u2", "i8")))
    store(g, "items", items)
    kept = rng.random(len(lengths)) < choose(1, 0.5, 0.001)
    store(g, "dropped", ~kept)
    lists = [row.tolist() for row, keep in zip(np.split(items, ends[:-1]), kept) if keep]
    return {"Columns": [f"--list {g.name}/index,{g.name}/items,{options}"], "Names": ["items"],
            "Deleted": f"{g.name}/dropped",
            "Rows": [json.dumps([row], separators=(",", ":")) for row in lists]}


with h5py.File("t.h5", "w") as f, open("cases.json", "w") as out:
    makers = [tidy_case, slice_case, tidy_case, slice_case, list_case]
    groups = (f.create_group(f"g{i}") for i in range(int(sys.argv[2])))
    json.dump([make(group) for make, group in zip(itertools.cycle(makers), groups)], out)
