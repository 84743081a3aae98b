#!/usr/bin/env python3
"""Runs a library that exprc has built over NumPy arrays, and then on a Dask cluster.

    pip install numpy dask distributed
    exprc build shapes.expr --emit lib -o libshapes.so
    ./cluster.py libshapes.so [tcp://SCHEDULER:8786]

Without a scheduler's address it starts two worker processes on this machine. Workers need neither
exprc nor a shared disk, only the same kind of system as the library was built for.
"""

import argparse
import ctypes
import os
from pathlib import Path

import dask.array
import numpy as np
from distributed import Client, Worker, WorkerPlugin, get_worker
from numpy.typing import ArrayLike, NDArray

Column = NDArray[np.float64]


def evaluate(library: Path, name: str, *operands: ArrayLike) -> tuple[Column, int]:
    """A function's result for each row, and the number of rows that failed and are NaN."""
    columns = [np.ascontiguousarray(it, np.float64) for it in np.broadcast_arrays(*operands)]
    out = np.empty_like(columns[0])
    # ctypes lets go of Python's lock during the call, so a worker's threads run side by side.
    function = getattr(ctypes.CDLL(str(library.resolve())), f"{name}_columns")
    function.argtypes = [ctypes.c_void_p] * (len(columns) + 1) + [ctypes.c_size_t]
    function.restype = ctypes.c_size_t
    return out, function(*(it.ctypes.data for it in [*columns, out]), out.size)


class ShipLibrary(WorkerPlugin):
    """Gives each worker a copy of the library, those that join later too."""

    def __init__(self, library: Path) -> None:
        self.name = library.name
        self.contents = library.read_bytes()

    def setup(self, worker: Worker) -> None:
        Path(worker.local_directory, self.name).write_bytes(self.contents)


def on_worker(*blocks: Column, library: str, function: str) -> Column:
    return evaluate(Path(get_worker().local_directory, library), function, *blocks)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description="Runs libshapes.so over arrays and on a cluster.")
    parser.add_argument("library", type=Path)
    parser.add_argument("scheduler", nargs="?")
    options = parser.parse_args()

    sides = np.random.default_rng(1).uniform(1, 3, (3, 1_000_000))
    areas, failed = evaluate(options.library, "triangle", *sides)
    print(f"NumPy: mean area {np.nanmean(areas):.3f}, {failed / areas.size:.1%} impossible")

    if options.scheduler:
        client = Client(options.scheduler)
    else:
        client = Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with client:
        client.register_plugin(ShipLibrary(options.library))
        columns = [dask.array.from_array(side, chunks=100_000) for side in sides]
        name = options.library.name
        spread = dask.array.map_blocks(
            on_worker, *columns, library=name, function="triangle", meta=np.empty(0)
        )
        np.testing.assert_array_equal(spread.compute(), areas)
        print(f"Dask: the same from {len(set(client.run(os.getpid).values()))} processes")


if __name__ == "__main__":
    main()
