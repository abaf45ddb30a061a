#!/usr/bin/env python3
"""compare.py MAQUETTE MITSUBA_CORNELL: the Cornell box beside Mitsuba 3, in time and in error.

Needs `pip install mitsuba numpy OpenEXR`. The vectorised variant needs DRJIT_LIBLLVM_PATH.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import OpenEXR

SCENE = Path(__file__).parents[3] / "res/scenes/cornell.ron"
SIZE, CONVERGED, RUNS = 256, 2048, 7
CASES = [("maquette", 64), ("maquette", 56), ("scalar_rgb", 64), ("llvm_ad_rgb", 64)]


def read(path: Path) -> np.ndarray:
    channels = OpenEXR.File(str(path), separate_channels=True).channels()
    return np.stack([channels[name].pixels for name in "RGB"], axis=-1).astype(np.float64)


def maquette(program: str, samples: int, out: Path) -> float:
    """The seconds of the whole command, with opening the scene and writing the file."""
    start = time.perf_counter()
    subprocess.run([program, "render", SCENE, "-o", out, f"--size={SIZE}x{SIZE}", f"--samples={samples}"], check=True)
    return time.perf_counter() - start


def mitsuba(tool: str, variant: str, samples: int, out: Path) -> float:
    """The seconds of the render alone, after a warm-up."""
    done = subprocess.run([tool, variant, str(SIZE), str(samples), out], check=True, capture_output=True, text=True)
    return float(done.stdout.split()[-1])


def main(program: str, tool: str, folder: Path) -> None:
    # Mitsuba's own converged image, so that any bias of ours counts as error.
    mitsuba(tool, "llvm_ad_rgb", CONVERGED, folder / "truth.exr")
    truth = read(folder / "truth.exr")
    seconds: dict[tuple[str, int], list[float]] = {case: [] for case in CASES}
    for _ in range(RUNS):
        for (name, samples), times in seconds.items():
            out = folder / f"{name}-{samples}.exr"
            times.append(maquette(program, samples, out) if name == "maquette" else mitsuba(tool, name, samples, out))
    for (name, samples), times in seconds.items():
        squares = (read(folder / f"{name}-{samples}.exr") - truth) ** 2
        errors = f"RMSE {np.sqrt(squares.mean()):.4f}   relative MSE {(squares / (truth**2 + 0.01)).mean():.5f}"
        print(f"{name:12} {samples} samples {statistics.median(times):5.2f} s   {errors}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2], Path(scratch))
