#!/usr/bin/env python3
"""Checks what `maquette` reads and writes against other programs.

check.py MAQUETTE TOOLS CORPUS

TOOLS is a folder with `compare-meshes`. CORPUS has the folders `obj` and `gltf`. It needs `trimesh`,
`blender`, and `gltf-validator` where `node` finds it.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy
import trimesh

HERE = Path(__file__).resolve().parent
SCENES = HERE.parents[2] / "res" / "scenes"
COUNT_IN_BLENDER = """
import bpy, numpy, sys
numpy.bool = bool
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_scene.gltf(filepath=sys.argv[-1])
print("FACES", sum(len(o.data.polygons) for o in bpy.context.scene.objects if o.type == "MESH"))
"""


def run(*words: str | Path) -> str:
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{words} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def check_obj(maquette: str, tools: Path, file: Path, out: Path) -> None:
    run(maquette, "convert", file, out / "direct.obj")
    run(maquette, "convert", file, out / "scene.ron")
    run(maquette, "convert", out / "scene.ron", out / "through.obj")
    for name in ["direct.obj", "through.obj"]:
        run(tools / "compare-meshes", file, out / name)


def check_with_trimesh(maquette: str, file: Path) -> None:
    ours, theirs = json.loads(run(maquette, "info", file, "--json")), trimesh.load_scene(file).to_mesh()
    bounds = [ours["bounds"]["min"], ours["bounds"]["max"]]
    assert ours["faces"] == len(theirs.faces), (file, ours["faces"], len(theirs.faces))
    expected = theirs.bounds
    if file.suffix == ".gltf" and '"sparse"' in file.read_text():
        # trimesh ignores the sparse part of an accessor, so the bounds that the file states stand in.
        sparse = next(found for found in json.loads(file.read_text())["accessors"] if "sparse" in found)
        expected = [sparse["min"], sparse["max"]]
    assert numpy.allclose(bounds, expected, rtol=1e-5, atol=1e-5), (file, bounds, expected)


def is_static(file: Path) -> bool:
    return b'"animations"' not in file.read_bytes()


def main(maquette: str, tools: Path, corpus: Path, out: Path) -> None:
    objs, gltfs = sorted(corpus.glob("obj/*/*.obj")), sorted(corpus.glob("gltf/*/*.gl*"))
    for file in objs:
        check_obj(maquette, tools, file, out)
    print(f"{len(objs)} OBJ files keep their faces")

    for file in gltfs:
        run(maquette, "render", file, "-o", out / "picture.png", "--size", "32x32", "--samples", "1")
    for file in filter(is_static, gltfs):
        check_with_trimesh(maquette, file)
    print(f"{len(gltfs)} glTF files render, and {sum(map(is_static, gltfs))} static ones agree with trimesh")

    sources = [*sorted(SCENES.glob("*.ron")), *objs, *gltfs]
    written = {out / f"{file.name}.{kind}": file for file in sources for kind in ["gltf", "glb"]}
    for file, source in written.items():
        run(maquette, "convert", source, file, "--export", "texture_size=256")
    print(run("node", HERE / "validate.js", *written), end="")
    print(f"{len(written)} exported files have no errors")

    showcase = out / "showcase.ron.glb"
    report = run("blender", "-b", "--python-exit-code", "1", "--python-expr", COUNT_IN_BLENDER, "--", showcase)
    faces = json.loads(run(maquette, "info", showcase, "--json"))["faces"]
    assert f"FACES {faces}\n" in report, (faces, report)
    print(f"Blender opens the showcase, with its {faces} triangles")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]), Path(folder))
