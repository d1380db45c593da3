#!/usr/bin/python3
"""Write internal/read/codec/testdata: chunks from other people's encoders.

Needs Debian's python3-h5py, python3-hdf5plugin, python3-blosc, python3-zstandard and bitshuffle.
"""

import io
import struct
from collections.abc import Iterator

import bitshuffle  # type: ignore
import blosc  # type: ignore
import h5py  # type: ignore
import hdf5plugin  # type: ignore
import numpy as np
import zstandard  # type: ignore

from fixtures.chunks import Chunk, Filter, elements, noise, save

DEFLATE: Filter = (1, (4,))
SHUFFLE: Filter = (2, ())
FLETCHER32: Filter = (3, ())
LZF: Filter = (32000, ())
BLOSC: Filter = (hdf5plugin.BLOSC_ID, (0, 0, 0, 0, 5, 1, 1))
LZ4: Filter = (hdf5plugin.LZ4_ID, (0,))
BITSHUFFLE: Filter = (hdf5plugin.BSHUF_ID, (0, 0))
BITSHUFFLE_LZ4: Filter = (hdf5plugin.BSHUF_ID, (0, 2))
ZSTD: Filter = (hdf5plugin.ZSTD_ID, (3,))


def matches() -> bytes:
    """Literals of many lengths between matches of many lengths and distances."""
    data = bytearray()
    pool = noise(4000)
    for i, distance in enumerate([*range(1, 41), 63, 64, 65, 255, 256, 257, 1000]):
        for length in (3, 8, 9, 17, 33, 300):
            start = (i * 97 + length * 7) % 3900
            data += pool[start:start + (distance if length == 300 else i % 5) % 70]
            for _ in range(length):
                data.append(data[-distance] if distance <= len(data) else i)
    return bytes(data)


def through_libhdf5(name: str, data: bytes, size: int, pipeline: list[Filter]) -> Chunk:
    values = np.frombuffer(data, f"V{size}")
    return typed_chunk(f"h5py/{name}", values, h5py.h5t.py_create(values.dtype), pipeline)


def typed_chunk(
    name: str, values: np.ndarray, kind: h5py.h5t.TypeID, pipeline: list[Filter]
) -> Chunk:
    plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    plist.set_chunk(values.shape)
    for number, params in pipeline:
        plist.set_filter(number, h5py.h5z.FLAG_OPTIONAL, params)
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        dataset = h5py.h5d.create(file.id, b"d", kind, h5py.h5s.create_simple(values.shape), plist)
        dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, values, kind)
    with h5py.File(image, "r") as file:
        mask, stored = file["d"].id.read_direct_chunk((0,))
        plist = file["d"].id.get_create_plist()
        found = [plist.get_filter(i) for i in range(plist.get_nfilters())]
    if bool(mask) != name.endswith("skipped"):
        raise SystemExit(f"{name}: unexpected filter mask {mask}; is a plugin missing?")
    return Chunk(name, values.tobytes(), stored, [(f[0], f[2]) for f in found], mask)


def h5py_chunks() -> Iterator[Chunk]:
    pipelines: dict[str, list[Filter]] = {
        "deflate": [DEFLATE],
        "shuffle": [SHUFFLE],
        "fletcher32": [FLETCHER32],
        "lzf": [LZF],
        "blosc": [BLOSC],
        "lz4": [LZ4],
        "lz4-blocks": [(hdf5plugin.LZ4_ID, (500,))],
        "bitshuffle": [BITSHUFFLE],
        "bitshuffle-lz4": [BITSHUFFLE_LZ4],
        "bitshuffle-lz4-blocks": [(hdf5plugin.BSHUF_ID, (64, 2))],
        "shuffle-deflate": [SHUFFLE, DEFLATE],
        "shuffle-lzf": [SHUFFLE, LZF],
        "shuffle-deflate-fletcher32": [SHUFFLE, DEFLATE, FLETCHER32],
        "fletcher32-shuffle-deflate": [FLETCHER32, SHUFFLE, DEFLATE],
        "fletcher32-twice": [FLETCHER32, FLETCHER32, LZF, FLETCHER32],
        "deflate-shuffle": [DEFLATE, SHUFFLE],
        "shuffle-twice": [SHUFFLE, (2, (3,)), DEFLATE],
        "deflate-twice": [DEFLATE, DEFLATE],
        "bitshuffle-deflate": [BITSHUFFLE, DEFLATE],
        "lzf-fletcher32-lz4-deflate": [LZF, FLETCHER32, LZ4, DEFLATE],
    }
    for name, pipeline in pipelines.items():
        yield through_libhdf5(name, elements(301, 8), 8, pipeline)
    for size in (1, 2, 3, 4, 12, 16, 21):
        data = elements(203, size)
        yield through_libhdf5(f"shuffle-{size}", data, size, [SHUFFLE, DEFLATE])
        data = elements(8192 // size + 141, size)  # a default block, a short one and leftovers
        yield through_libhdf5(f"bitshuffle-{size}", data, size, [BITSHUFFLE, DEFLATE])
    yield through_libhdf5("bitshuffle-wide", elements(150, 70), 70, [BITSHUFFLE, DEFLATE])
    yield through_libhdf5("bitshuffle-lz4-leftovers-only", noise(20), 4, [BITSHUFFLE_LZ4])
    yield through_libhdf5("fletcher32-odd", noise(1001), 1, [FLETCHER32])
    for byte in (0, 255):
        data = bytes([byte]) * 100_000
        yield through_libhdf5(f"fletcher32-all-{byte}", data, 1, [FLETCHER32, DEFLATE])
    yield through_libhdf5("lzf-matches", matches(), 1, [LZF])
    yield through_libhdf5("lzf-far", noise(600) + bytes(7592) + noise(600), 1, [LZF])
    yield through_libhdf5("lzf-skipped", noise(400), 4, [SHUFFLE, LZF, FLETCHER32])
    yield through_libhdf5("lz4-matches", matches(), 1, [LZ4])
    yield through_libhdf5("lz4-raw-block", noise(300) + bytes(400), 1,
                          [(hdf5plugin.LZ4_ID, (256,))])


def numeric_chunks() -> Iterator[Chunk]:
    """Their last bytes are partly used, so that no byte can be cut off unnoticed."""
    ramp = np.arange(603) % 101
    szip: Filter = (4, (h5py.h5z.SZIP_NN_OPTION_MASK | 128, 8))
    cases: list[tuple[str, np.ndarray, list[Filter]]] = [
        ("szip/int32", ramp.astype("<i4"), [szip]),
        ("szip/uint16be", ramp.astype(">u2")[:600], [szip]),
        ("scaleoffset/int32", ramp.astype("<i4") - 50, [(6, (2, 0))]),
        ("scaleoffset/float64be", (ramp / 2).astype(">f8"), [(6, (0, 1))]),
    ]
    for name, values, pipeline in cases:
        yield typed_chunk(name, values, h5py.h5t.py_create(values.dtype), pipeline)

    seven_bits = h5py.h5t.STD_U16BE.copy()
    seven_bits.set_precision(7)
    yield typed_chunk("nbit/uint16be", ramp.astype(">u2"), seven_bits, [(5, ())])
    record = h5py.h5t.create(h5py.h5t.COMPOUND, 4)
    record.insert(b"text", 0, h5py.h5t.py_create(np.dtype("S2")))
    record.insert(b"number", 2, seven_bits)
    pairs = np.frombuffer(ramp[:202].astype(">u2").tobytes(), "V4")
    yield typed_chunk("nbit/compound", pairs, record, [(5, ())])
    yield typed_chunk("nbit/array", pairs, h5py.h5t.array_create(seven_bits, (2,)), [(5, ())])


def blosc_chunk(name: str, data: bytes, size: int, cname: str, shuffle: int,
                block: int = 0, level: int = 9) -> Chunk:
    blosc.set_blocksize(block)
    stored = blosc.compress(data, size, level, shuffle, cname)
    if bool(stored[2] & 2) != name.startswith("copied"):
        raise SystemExit(f"{name}: unexpected Blosc flags {stored[2]:#x}")
    return Chunk(f"blosc/{name}", data, stored, [(hdf5plugin.BLOSC_ID, ())])


def blosc_chunks() -> Iterator[Chunk]:
    blosc.set_nthreads(1)
    for cname in ("blosclz", "lz4", "lz4hc", "snappy", "zlib", "zstd"):
        for shuffle, kind in enumerate(("plain", "bytes", "bits")):
            yield blosc_chunk(f"{cname}-{kind}", elements(64, 4) * 32, 4, cname, shuffle)
    for shuffle, kind in ((1, "bytes"), (2, "bits")):
        data = elements(367, 4) * 109 + b"odd"
        yield blosc_chunk(f"split-blocks-{kind}", data, 4, "zlib", shuffle, 1024)
        yield blosc_chunk(f"unsplit-blocks-{kind}", data[:5003], 4, "zstd", shuffle, 1024)
        yield blosc_chunk(f"odd-bytes-{kind}", data[:1024 + 515], 4, "zstd", shuffle, 1024)
        for size in (1, 3, 16, 24):
            yield blosc_chunk(f"size-{size}-{kind}", elements(800, size), size, "lz4", shuffle)
    yield blosc_chunk("short-streams", elements(100, 8), 8, "lz4", 1)
    data = bytes(byte for low in noise(500) for byte in (low, 0, 0, 0))
    yield blosc_chunk("raw-stream", data, 4, "lz4", 1)
    yield blosc_chunk("blosclz-matches", matches(), 1, "blosclz", 0)
    yield blosc_chunk("blosclz-far", (noise(300) + bytes(9000)) * 3, 1, "blosclz", 0)
    yield blosc_chunk("copied-noise", noise(600), 4, "lz4", 1)
    yield blosc_chunk("copied-tiny", noise(3), 4, "lz4", 2)


def zstd_chunks() -> Iterator[Chunk]:
    sized = zstandard.ZstdCompressor().compress
    unsized = zstandard.ZstdCompressor(write_content_size=False).compress
    wide = zstandard.ZstdCompressor(
        compression_params=zstandard.ZstdCompressionParameters(window_log=30)).compressobj()
    skippable = struct.pack("<II", 0x184D2A50, 3) + b"abc"
    data, large = matches(), elements(100, 4) * 1000
    for name, original, stored in (
        ("sized", data, sized(data)),
        ("checksum", data, zstandard.ZstdCompressor(write_checksum=True).compress(data)),
        ("unsized", data, unsized(data)),
        ("unsized-large", large, unsized(large)),
        ("wide-window", data, wide.compress(data) + wide.flush()),
        ("frames", data, sized(data[:99]) + skippable + unsized(data[99:900]) + sized(data[900:])),
    ):
        yield Chunk(f"zstandard/{name}", original, stored, [ZSTD])


def bitshuffle_zstd_chunk() -> Chunk:
    """Debian's bitshuffle predates zstd, so frame its blocks here."""
    values = np.frombuffer(elements(301, 4), "u4")
    shuffled, block = bitshuffle.bitshuffle(values, 128).tobytes(), 128 * 4
    whole = len(values) // 8 * 8 * 4
    stored = struct.pack(">QI", values.nbytes, block)
    for start in range(0, whole, block):
        packed = zstandard.ZstdCompressor().compress(shuffled[start:min(start + block, whole)])
        stored += struct.pack(">I", len(packed)) + packed
    return Chunk("bitshuffle/zstd", values.tobytes(), stored + shuffled[whole:],
                 [(hdf5plugin.BSHUF_ID, (0, 5, 4, 128, 3, 3))])


def main() -> None:
    chunks = [*h5py_chunks(), *blosc_chunks(), *zstd_chunks(), bitshuffle_zstd_chunk()]
    chunks += numeric_chunks()
    save("chunks", chunks)


if __name__ == "__main__":
    main()
