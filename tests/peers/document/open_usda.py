"""Prints the median seconds that OpenUSD takes to open a file, and the number of prims in it."""

import statistics
import sys
import time

from pxr import Usd


def open_once(path: str) -> tuple[float, int]:
    start = time.perf_counter()
    stage = Usd.Stage.Open(path)
    seconds = time.perf_counter() - start
    return seconds, sum(1 for _ in stage.Traverse())


runs = [open_once(sys.argv[1]) for _ in range(5)]
print(statistics.median(seconds for seconds, _ in runs), runs[0][1])
