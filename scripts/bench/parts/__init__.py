"""The parts of the benchmark. Each is a module whose JOBS maps names to functions of a Bench."""

PARTS = [
    "tables",
    "shapes",
    "decode",
    "grids",
    "bounds",
    "latency",
    "growth",
    "sql",
    "python",
    "remote",
]
