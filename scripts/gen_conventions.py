#!/usr/bin/python3
"""Write the files in testdata/conventions/: gen_conventions.py [FOLDER]

Needs Debian's python3-anndata, which writes its own format.
Beside each file, NAME.expected.json maps a group to its columns, as the library reads them back or
as a plain loop gives them. Groups under bad/ are to be refused.
"""

import re
import sys
from pathlib import Path
from typing import Any

import anndata
import h5py
import numpy as np
import pandas as pd
from anndata.experimental import read_elem, write_elem
from scipy import sparse

from fixtures.files import CONVENTIONS, Tables, create, texts, write_expected
from fixtures.frames import columns_of


def group(file: h5py.File, path: str, attrs: dict[str, Any], **members: Any) -> h5py.Group:
    made = file.create_group(path, track_order=path == "tracked")
    made.attrs.update(attrs)
    for name, value in members.items():
        made[name] = value
    return made


def write_plain(path: Path) -> Tables:
    with create(path) as file:
        file["elsewhere"] = [7, 8, 9]
        group(file, "mixed", {}, b=[1, 2, 3], a=[[1, 2], [3, 4], [5, 6]], longer=range(5), scalar=1,
              linked=h5py.SoftLink("/elsewhere"), broken=h5py.SoftLink("/nowhere"),
              far=h5py.ExternalLink(path.name, "/elsewhere"), lone_values=[4, 5, 6],
              point=np.array([(1, 2), (3, 4), (5, 6)], "i4,i4")).create_group("sub")
        group(file, "tracked", {}, z=[1], a=[2])
        group(file, "tie", {}, long=[1, 2, 3], short=[1, 2])
        group(file, "pairs", {}, t=range(4), a_run_starts=[0, 3], a_values=[5, 6],
              b_run_lengths=[1, 3], b_values=[7, 8], c_run_ends=[1, 3], c_values=[9, 10])
        group(file, "pairs_alone", {}, a_run_lengths=[2, 1], a_run_starts=[0, 2], a_values=[5, 6])
        group(file, "pair_clash", {}, a=[1, 2, 3], a_run_starts=[0, 2], a_values=[5, 6])
        group(file, "bad/no_rows", {}, title="x").create_group("sub")
        group(file, "bad/empty", {})
    return {
        "mixed": {"a": [[1, 2], [3, 4], [5, 6]], "b": [1, 2, 3], "far": [7, 8, 9],
                  "linked": [7, 8, 9], "lone_values": [4, 5, 6], "f0": [1, 3, 5], "f1": [2, 4, 6]},
        "tracked": {"z": [1], "a": [2]},
        "tie": {"long": [1, 2, 3]},
        "pairs": {"a": [5, 5, 5, 6], "b": [7, 8, 8, 8], "c": [9, 9, 10, 10], "t": [0, 1, 2, 3]},
        "pairs_alone": {"a": [5, 5, 6]},
        "pair_clash": {"a": [1, 2, 3], "a_values": [5, 5, 6]},
    }


def write_nexus(path: Path) -> Tables:
    tables: Tables = {}

    def bank(name: str, events: int, starts: Any, nx_class: Any = "NXevent_data",
             pulses: int | None = None, **more: Any) -> h5py.Group:
        ids, times = np.arange(events) + 10, np.arange(pulses or len(starts)) * 100
        if not name.startswith("bad/"):
            owners = [max(p for p, start in enumerate(starts) if start <= e) for e in range(events)]
            tables[name] = {"event_id": ids.tolist(), "event_time_offset": (ids * 2).tolist(),
                            "event_time_zero": times[owners].tolist()}
        members = {"event_id": ids, "event_time_offset": ids * 2, "event_index": starts,
                   "event_time_zero": times}
        return group(file, name, {"NX_class": nx_class}, **(members | more))

    with create(path) as file:
        bank("empty_pulses", 5, [0, 0, 2, 2, 5, 5], np.bytes_("NXevent_data"), total_counts=[5])
        bank("no_more", 3, np.array([0, 1, 2**64 - 1, 2**64 - 1], "u8"), texts("NXevent_data"))
        bank("no_events", 0, [0, 0], np.array([b"NXevent_data"], "S20"))
        bank("closed", 4, [0, 1, 4], pulses=2)
        bank("coincident", 3, [0, 0, 2], frame_number=[1, 2, 3], cue_index=[0, 1, 2],
             cue_timestamp_zero=[0, 1, 2], pulse_height=[4, 5, 6], weight=[7, 8, 9])
        tables["coincident"] |= {"pulse_height": [4, 5, 6], "weight": [7, 8, 9]}
        group(file, "no_pulses", {"NX_class": "NXevent_data"}, event_id=[1, 2])
        tables["no_pulses"] = {"event_id": [1, 2]}
        bank("bad/times", 5, [0, 1, 2], pulses=7)
        bank("bad/lost_time", 5, [0, 1, 2], pulses=2)
        bank("bad/offsets", 5, [0, 1], event_time_offset=[1, 2])
        bank("bad/dangling", 5, [0, 1], event_time_zero=h5py.SoftLink("/nowhere"))
    return tables


def write_anndata(path: Path) -> Tables:
    obs = pd.DataFrame({
        "kind": pd.Categorical(["b", None, "a"]), "level": pd.Categorical([5, 3, 5]),
        "count": pd.array([1, None, 3], "Int32"), "flag": pd.array([None, True, False], "boolean"),
        "text": ["x", "é", ""], "kept": [True, False, True],
    }, pd.Index(["c1", "c2", "c3"], name="cell"))
    anndata.AnnData(obs=obs, var=pd.DataFrame(index=["g1", "g2"])).write(path)
    read = anndata.read_h5ad(path)
    tables = {"obs": columns_of(read.obs), "var": columns_of(read.var.rename_axis("_index"))}
    tables |= {f"obs/{name}": {name: tables["obs"][name]} for name in ("kind", "count")}

    def frame(name: str, order: list[str], version: str = "0.2.0", **members: Any) -> h5py.Group:
        attrs = {"encoding-type": "dataframe", "encoding-version": version, "_index": "_index",
                 "column-order": texts(*order)}
        return group(file, name, attrs, _index=texts("p", "q"), **members)

    with h5py.File(path, "a") as file:
        old = frame("v0.7", ["kind"], "0.1.0", kind=np.array([-1, 1], "i1"))
        old["__categories/kind"] = texts("a", "b")
        old["__categories/kind"].attrs["ordered"] = False
        old["kind"].attrs["categories"] = old["__categories/kind"].ref
        tables["v0.7"] = columns_of(read_elem(old).rename_axis("_index"))
        # Encodings from after Debian's anndata, by the format's description.
        frame("v0.11", ["note", "tree"])
        group(file, "v0.11/note", {"encoding-type": "nullable-string-array"},
              values=texts("", "n"), mask=[True, False])
        group(file, "v0.11/tree", {"encoding-type": "awkward-array"})
        tables["v0.11"] = {"_index": ["p", "q"], "note": [None, "n"]}
        frame("bad/short", ["a"], a=[1])
        frame("bad/missing", ["a"])
    return tables


def write_sparse(path: Path) -> Tables:
    dense = np.array([[0, 0, 0, 0], [1, 0, 2, 0], [0, 0, 3, 0]])
    csr, csc, square = sparse.csr_matrix(dense), sparse.csc_matrix(dense), dense[:, :3]
    tables: Tables = {}

    def expect(name: str, matrix: Any) -> None:
        coo = matrix.tocoo()
        tables[name] = {"row": coo.row.tolist(), "column": coo.col.tolist(),
                        "value": coo.data.tolist()}

    def store(name: str, matrix: Any, attrs: dict[str, Any], **more: Any) -> None:
        parts = {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr}
        group(file, name, attrs, **(parts | more))
        if not name.startswith("bad/"):
            expect(name, matrix)

    with create(path) as file:
        for name, matrix in ("csr", csr), ("csc", csc), ("zeros", sparse.csr_matrix((2, 3))):
            write_elem(file, name, matrix)
            expect(name, read_elem(file[name]))
        store("h5sparse", csc, {"h5sparse_format": "csc", "h5sparse_shape": dense.shape})
        store("10x", sparse.csc_matrix(square), {}, shape=[3, 3], barcodes=[b"A", b"C", b"G"])
        store("unmarked_csr", csr, {}, shape=dense.shape)
        store("unmarked_square", sparse.csc_matrix(square), {}, shape=[3, 3])
        store("bad/open", csr, {"encoding-type": "csr_matrix"}, indptr=[0, 0, 2, 2])
        store("bad/indices", csr, {"encoding-type": "csr_matrix"}, indices=[0, 2])
        store("bad/shape", csr, {"encoding-type": "csc_matrix", "shape": dense.shape})
    return tables


def write_nwb(path: Path) -> Tables:
    def table(name: str, colnames: Any, **members: Any) -> h5py.Group:
        attrs = {"neurodata_type": "Units", "colnames": colnames}
        return group(file, name, attrs, id=[7, 8, 9], **members)

    with create(path) as file:
        units = table(
            "units", texts("times", "waves", "trial", "trial_index", "span", "side"),
            times=[1, 2, 3], times_index=np.array([2, 2, 3], "u1"),
            waves=[[1, 2], [3, 4], [5, 6]], waves_index=[1, 3], waves_index_index=[0, 2, 2],
            trial=[4, 5, 6], trial_index=[1, 2, 3], unlisted=[1],
            span=np.array([(1, 2), (3, 4), (5, 6)], [("start", "i4"), ("count", "i4")]),
            side=np.array([1, 0, 1], "u1"), side_elements=texts("left", "right"))
        units["times_index"].attrs["target"] = units["times"].ref
        units["waves_index"].attrs["neurodata_type"] = "VectorIndex"
        units["trial_index"].attrs["neurodata_type"] = "VectorData"
        units["side"].attrs["elements"] = units["side_elements"].ref
        table("no_columns", np.empty(0))
        table("bad/missing", texts("a"))
        table("bad/short", texts("a"), a=[1, 2, 3], a_index=[1, 3])
        table("bad/dangling", texts("a"), a=[1, 2, 3], a_index=h5py.SoftLink("/nowhere"))
    return {
        "units": {"id": [7, 8, 9], "times": [[1, 2], [], [3]],
                  "waves": [[], [[[1, 2]], [[3, 4], [5, 6]]], []],
                  "trial": [4, 5, 6], "trial_index": [1, 2, 3],
                  "span": [{"start": n, "count": n + 1} for n in (1, 3, 5)],
                  "side": ["right", "left", "right"]},
        "no_columns": {"id": [7, 8, 9]},
    }


def write_logs(path: Path) -> Tables:
    log = {"NX_class": np.bytes_("NXlog")}
    summaries = {f"{name}_value": [5.5] for name in ("average", "minimum", "maximum")}
    with create(path) as file:
        group(file, "sns", log, time=[0.5, 2.5], value=[5, 6], **summaries)
        group(file, "isis", log, time=[1, 2], value=[[b"on"], [b"off"]], value_valid=[1, 0],
              name=[b"shutter"])
        group(file, "ess", log, time=np.empty(0), value=np.empty(0), cue_index=[0])
        group(file, "timeless", log, value=[1, 2])
    return {
        "sns": {"time": [0.5, 2.5], "value": [5, 6]},
        "isis": {"time": [1, 2], "value": [["on"], ["off"]], "value_valid": [1, 0]},
        "ess": {"time": [], "value": []},
        "timeless": {"value": [1, 2]},
    }


def write_series(path: Path) -> Tables:
    def series(name: str, kind: str, rate: Any = None, **members: Any) -> None:
        made = group(file, name, {"neurodata_type": kind}, **members)
        if rate is not None:
            made["starting_time"] = 10.25
            made["starting_time"].attrs["rate"] = rate

    rate, data = np.float32(29.97), [[1, 2], [3, 4]]
    with create(path) as file:
        series("steady", "ElectricalSeries", rate, data=data, electrodes=[0, 1], control=[7, 8])
        series("stamped", "SpatialSeries", data=data, timestamps=[0.5, 0.75], sync=file)
        series("shared", "SomeExtension", data=[1, 2],
               timestamps=h5py.SoftLink("/stamped/timestamps"))
        series("movie", "ImageSeries", data=np.empty((0, 0, 0)), timestamps=[0.5, 1.5, 2.5],
               external_file=texts("a.avi"))
        series("still", "ImageSeries", 0.0, data=[data])
        series("stopped", "TimeSeries", 0.0, data=[1, 2])
        series("wordy", "TimeSeries", "30 Hz", data=[1, 2])
    times = (np.arange(2) / rate + 10.25).tolist()  # as pynwb's get_timestamps
    return {
        "steady": {"timestamps": times, "control": [7, 8], "data": data},
        "stamped": {"data": data, "timestamps": [0.5, 0.75]},
        "shared": {"data": [1, 2], "timestamps": [0.5, 0.75]},
        "movie": {"timestamps": [0.5, 1.5, 2.5]},
        "still": {"timestamps": [10.25], "data": [data]},
        "stopped": {"data": [1, 2]},
        "wordy": {"data": [1, 2]},
    }


def write_lh5(path: Path) -> Tables:
    def table(name: str, fields: str, **members: Any) -> h5py.Group:
        return group(file, name, {"datatype": f"table{{{fields}}}"}, **members)

    def vectors(name: str, rows: list[Any], depth: int = 1) -> None:
        datatype = "array<1>{" * (depth + 1) + "real" + "}" * (depth + 1)
        ends = np.cumsum([len(row) for row in rows], dtype="u4")
        made = group(file, name, {"datatype": datatype}, cumulative_length=ends)
        flattened = [item for row in rows for item in row]
        if depth > 1:
            vectors(name + "/flattened_data", flattened, depth - 1)
        else:
            made["flattened_data"] = flattened

    hits, pulses, samples = [[5, 6], [7]], [[[1], [], [2, 3]], []], [[1, 2, 3], [4, 5, 6]]
    with create(path) as file:
        table("raw", "waveform,energy,pulses,channel,hits", energy=[1.5, 2.5], channel=[3, 4])
        table("raw/waveform", "t0,dt,values,peaks", t0=[0, 8], dt=[16, 16], values=samples)
        vectors("raw/waveform/peaks", hits)
        vectors("raw/pulses", pulses, 2)
        vectors("raw/hits", hits)
        table("ragged", "hits")
        vectors("ragged/hits", hits)
        table("flawed", "a,b,short,gone,packed", a=[1, 2], b=[3, 4], short=[1]).create_group("more")
        group(file, "flawed/packed", {"datatype": "array_of_encoded_equalsized_arrays<1,1>{real}",
                                      "codec": "radware_sigcompress"})
        table("bad/none", "")
        table("bad/endless", "a,b", a=h5py.SoftLink("/bad/endless"),
              b=h5py.SoftLink("/bad/endless"))
    return {
        "raw": {"channel": [3, 4], "energy": [1.5, 2.5], "waveform.dt": [16, 16],
                "waveform.t0": [0, 8], "waveform.values": samples, "waveform.peaks": hits,
                "pulses": pulses, "hits": hits},
        "raw/pulses": {"pulses": pulses},
        "ragged": {"hits": hits},
        "flawed": {"a": [1, 2], "b": [3, 4]},
    }


def write_matlab(path: Path) -> Tables:
    tables: Tables = {}

    def store(name: str, dense: Any, kind: str = "double", **changes: Any) -> None:
        matrix = sparse.csc_matrix(dense)
        parts = {"jc": matrix.indptr.astype("u8")}
        values = matrix.data.tolist()
        if matrix.nnz:
            parts |= {"ir": matrix.indices.astype("u8"), "data": matrix.data}
        if matrix.dtype == complex:
            parts["data"] = matrix.data.view([("real", "f8"), ("imag", "f8")])
            values = [{"real": value.real, "imag": value.imag} for value in values]
        attrs = {"MATLAB_class": np.bytes_(kind), "MATLAB_sparse": np.uint64(matrix.shape[0])}
        group(file, name, attrs, **(parts | changes))
        if not name.startswith("bad/"):
            coo = matrix.tocoo()
            tables[name] = {"row": coo.row.tolist(), "column": coo.col.tolist(), "value": values}

    dense = np.array([[0, 0, 1.5, 0], [0, 0, 0, 0], [2.5, 0, 3.5, 0]])
    with create(path) as file:
        store("real", dense)
        store("logical", (dense > 0).astype("u1"), "logical")
        store("complex", dense * (1 + 3j))
        store("zeros", np.zeros((2, 3)))
        store("roomy", dense, ir=[2, 0, 2, 0, 0])
        store("bad/rows", dense, ir=[2])
        store("bad/lost", np.zeros((2, 3)), jc=[0, 1, 1, 1])
    return tables


def write_listing(path: Path) -> None:
    """What a listing has to mark or carry on past."""
    with create(path) as file:
        file.attrs["title"] = "a, \"b\""
        group(file, "events", {"NX_class": "NXevent_data"}).create_dataset(
            "event_id", (2**40, 2), ">i4", chunks=(64, 2), shuffle=True, compression="gzip")
        file["events_again"] = file["events"]
        group(file, "it's", {}, a_run_starts=[0], a_values=[b"abc"], up=file)
        file["it's"].create_dataset(b"caf\xe9\x1b", data=1.5).attrs[b"\xb5"] = [[1], [2]]
        file["named"] = np.dtype("f2")
        file["nothing"] = h5py.Empty("i1")
        file["nothing"].attrs["none"] = h5py.Empty("i1")
        file["nothing"].attrs["vast"] = np.empty((2**21, 0))
        future = np.zeros(1, [("from_the_future", "i4")])
        group(file, "odd", {"a": 1, "b": 2, "c": 3, "d": future}, data=future, later=[1])
    # A datatype message starts with its version and class; a member's name is 8 bytes on.
    data = bytearray(path.read_bytes())
    for match in re.finditer(b"from_the_future", data):
        data[match.start() - 8] |= 0xF0
    path.write_bytes(data)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_listing(folder / "listing.h5")
    for write in (write_plain, write_nexus, write_logs, write_anndata, write_sparse, write_nwb,
                  write_series, write_lh5, write_matlab):
        path = folder / (write.__name__.removeprefix("write_") + ".h5")
        write_expected(path, write(path))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else CONVENTIONS)
