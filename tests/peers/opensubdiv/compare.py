#!/usr/bin/env python3
"""Checks and times `maquette subdivide` beside OpenSubdiv.

compare.py check|time MAQUETTE TOOLS SHAPES

TOOLS is a folder with `osd-reference`, which runs OpenSubdiv with the same flags, and `compare-meshes`.
SHAPES is a folder with OpenSubdiv's `catmark_*` regression shapes as OBJ files.
"""

import os
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import shapes

UV_MODES = ["smooth", "pin-corners", "pin-borders", "linear"]
BOUNDARIES = ["none", "edge-only", "edge-and-corner"]
PLAIN = [f"--levels {levels}{limit}" for levels in (1, 2, 3) for limit in ("", " --limit")]
RULES = [f"--levels 2 --uv {uv} --boundary {boundary}" for uv in UV_MODES for boundary in BOUNDARIES]


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True)
    return done.stdout.strip() or (done.stderr.strip() if done.returncode else "")


def check(maquette: str, tools: Path, folder: Path, scratch: Path) -> int:
    def difference(job: tuple[Path, str]) -> str:
        cage, flags = job
        with tempfile.TemporaryDirectory() as place:
            theirs, ours = Path(place, "theirs.obj"), Path(place, "ours.obj")
            failure = run(tools / "osd-reference", cage, "-o", theirs, *flags.split())
            failure += run(maquette, "subdivide", cage, "-o", ours, *flags.split())
            verdict = failure or run(tools / "compare-meshes", theirs, ours)
        return "" if verdict == "same" else f"{cage.name} {flags}: {verdict}"

    jobs = [(cage, flags) for cage in sorted(folder.glob("*.obj")) for flags in PLAIN + RULES + ["--scheme linear"]]
    rng = random.Random(0)
    for seed in range(240):
        cage = scratch / f"seed-{seed}.obj"
        cage.write_text(shapes.patchwork(seed))
        jobs.append((cage, RULES[seed // 20].replace("--levels 2", rng.choice(PLAIN))))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = [line for line in pool.map(difference, jobs) if line]
    print(*found, f"{len(found)} of {len(jobs)} differ", sep="\n")
    return 1 if found else 0


def time(maquette: str, tools: Path, folder: Path, scratch: Path) -> int:
    for side in (128, 405):
        (scratch / f"torus-{side}.obj").write_text(shapes.torus(side))
    for cage, levels in ((scratch / "torus-128.obj", 3), (folder / "catmark_car.obj", 5), (scratch / "torus-405.obj", 3)):
        flags = ["--levels", str(levels), "--time"]
        print(f"{cage.name} at {levels}\n  OpenSubdiv  {run(tools / 'osd-reference', cage, *flags)}")
        for threads in "12":
            print(f"  threads {threads}   {run(maquette, '--threads', threads, 'subdivide', cage, *flags)}")
    return 0


if __name__ == "__main__":
    if len(sys.argv) != 5 or sys.argv[1] not in ("check", "time"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        task = check if sys.argv[1] == "check" else time
        sys.exit(task(sys.argv[2], Path(sys.argv[3]), Path(sys.argv[4]), Path(temporary)))
