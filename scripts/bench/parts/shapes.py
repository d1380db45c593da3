"""Files of the shapes that instruments write: the command beside h5py."""

from functools import partial

from harness import Bench, Jobs, shape_baseline, shape_command

# The least ratio, and the most megabytes.
TARGETS = {
    "frames": (5, 100), "matrix": (1.3, 64), "column_chunks": (3, 200), "grid": (3, 100),
    "half": (2, 64), "big_endian": (1.5, 64), "fixed_text": (0.5, 64), "sequences": (5, 64),
    "scale_offset": (3, 64), "szip": (1.7, 64), "virtual": (3, 64), "wide": (1.5, 100),
    "many_files": (2, 64), "tree": (2, 100),
}


def read(name: str, bench: Bench) -> None:
    folder, (ratio, megabytes) = bench.shape(name), TARGETS[name]
    with shape_baseline(folder) as peer:
        bench.compare(name, ratio, shape_command(folder), peer, megabytes, chart=True)


JOBS: Jobs = {name: partial(read, name) for name in TARGETS}
