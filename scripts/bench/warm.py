"""Time a Python peer in its best conditions, for measure.Resident."""

import json
import os
import resource
import sys
import time
from collections.abc import Callable

# glibc then keeps freed memory mapped. Page faults are slow on some machines, and would flatter us.
WARM_HEAP = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": "8000000000"}


def serve(job: Callable[[], dict[str, object] | None]) -> None:
    """For each line of input, run the job and print its answer, seconds and peak as JSON."""
    if not WARM_HEAP.items() <= os.environ.items():
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | WARM_HEAP)
    for _ in sys.stdin:
        began = time.perf_counter()
        answer = job() or {}
        seconds = time.perf_counter() - began
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(json.dumps({"seconds": seconds, "megabytes": megabytes, **answer}), flush=True)
