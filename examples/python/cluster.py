#!/usr/bin/env python3
"""Runs a formula over NumPy arrays, and then on a Dask cluster.

    pip install "dask[distributed]"
    ./cluster.py [tcp://SCHEDULER:8786]

Without a scheduler's address it starts two worker processes on this machine. Each worker needs the
exprc package, and compiles the formula for its own processor.
"""

import argparse
import os

import dask.array
import exprc
import numpy as np
from distributed import Client

HERON = "s = (a + b + c) / 2; sqrt(s * (s - a) * (s - b) * (s - c))"


def main() -> None:
    parser = argparse.ArgumentParser(description="Runs a formula over arrays and on a cluster.")
    parser.add_argument("scheduler", nargs="?")
    options = parser.parse_args()

    triangle = exprc.compile(HERON, ["a", "b", "c"])
    sides = np.random.default_rng(1).uniform(1, 3, (3, 1_000_000))
    areas = triangle(*sides)
    print(f"NumPy: mean area {np.nanmean(areas):.3f}, {np.isnan(areas).mean():.1%} impossible")

    if options.scheduler:
        client = Client(options.scheduler)
    else:
        client = Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with client:
        # Dask has threads of its own.
        client.run(exprc.set_num_threads, 1)
        columns = [dask.array.from_array(side, chunks=100_000) for side in sides]
        spread = dask.array.map_blocks(triangle, *columns)
        np.testing.assert_array_equal(spread.compute(), areas)
        print(f"Dask: the same from {len(set(client.run(os.getpid).values()))} processes")


if __name__ == "__main__":
    main()
