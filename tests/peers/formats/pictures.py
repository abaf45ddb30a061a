#!/usr/bin/env python3
"""pictures.py MAQUETTE: OpenEXR's own library reads our files, and `openjd` runs our jobs.

Needs `pip install OpenEXR numpy openjd-cli`.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import OpenEXR

SCENES = Path(__file__).parents[3] / "res/scenes"
LOBES = ["diffuse", "specular", "coat", "sheen", "transmission", "sss", "volume", "emission", "background"]
CODECS = {"none": "NO", "rle": "RLE", "zips": "ZIPS", "zip": "ZIP", "piz": "PIZ", "pxr24": "PXR24", "b44": "B44"}


def run(*words: object) -> None:
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def check_layers(program: str, folder: Path) -> None:
    aovs = [f'Map({{"name": Text("{name}")}})' for name in [*LOBES, "Z", "N", "ID"]]
    half = '"name": Text("diffuse"), "precision": Text("half")'
    aovs += [f'Map({{{half}, "layer": Text("as_{codec}"), "compression": Text("{codec}")}})' for codec in CODECS]
    out, setting = folder / "all.exr", f"Settings.aovs=List([{', '.join(aovs)}])"
    run(program, "render", SCENES / "materials.ron", "-o", out, "--size=96x54", "--samples=8", "--set", setting)
    parts = OpenEXR.File(str(out), separate_channels=True).parts
    channels = {name: channel.pixels for part in parts for name, channel in part.channels.items()}
    assert {*"RGBAZ", "N.X", "ID.Y"} <= parts[0].channels.keys() and channels["ID.Y"].dtype == np.uint32
    error = max(abs(sum(channels[f"{lobe}.{c}"] for lobe in LOBES) - channels[c]).max() for c in "RGB")
    assert error < 1e-4, error
    for codec, name in CODECS.items():
        part = next(part for part in parts if f"as_{codec}.R" in part.channels)
        assert part.compression() == getattr(OpenEXR, f"{name}_COMPRESSION") and channels[f"as_{codec}.R"].dtype == np.float16
        assert abs(channels[f"as_{codec}.R"] - channels["diffuse.R"]).mean() < (2e-2 if codec == "b44" else 1e-4), codec
    print(f"OpenEXR reads {len(channels)} channels in {len(parts)} parts; the lobes add up within {error:.1e}")


def check_job(program: str, folder: Path) -> None:
    scene, job = folder / "it's {{Param.Name}} & $HOME.ron", folder / "job.yaml"
    shutil.copy(SCENES / "cornell.ron", scene)
    keys = ", ".join(f'Map({{"time": Time("{frame}/30"), "value": Float({x})}})' for frame, x in [(1, 0.3), (3, -0.3)])
    keys = f'Track(parent: 6, type: "org.maquette.track", params: {{"target": Text("position.x"), "keys": List([{keys}])}}),'
    scene.write_text(scene.read_text().replace("Material(id: 20", f"{keys}\n        Material(id: 20"))
    flags = ["--frames=1-3", "--size=48x48", "--samples=8", "--aov=diffuse_*,Z", "--set=Camera.shutter_close=0.5"]
    run(program, "farm", scene, "-o", job, "--pictures", folder / "farm/f.##.exr", *flags)
    run("openjd", "check", job)
    run("openjd", "run", job, "--step", "Render", "-p", f"Maquette={program}")
    run(program, "render", scene, "-o", folder / "local/f.##.exr", *flags)
    farm, local = ([file.read_bytes() for file in sorted((folder / side).iterdir())] for side in ["farm", "local"])
    assert farm == local and len(set(farm)) == 3
    print("openjd accepts the job, and its three frames equal local ones")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for check in [check_layers, check_job]:
            check(str(Path(sys.argv[1]).resolve()), Path(scratch))
