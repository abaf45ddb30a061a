"""Cages to subdivide, as the text of OBJ files."""

import math
import random
from collections import defaultdict


def torus(side: int) -> str:
    """A torus of `side` by `side` quads."""
    lines = []
    for i in range(side):
        for j in range(side):
            a, b = math.tau * i / side, math.tau * j / side
            lines.append(f"v {(2 + math.cos(b)) * math.cos(a)} {math.sin(b)} {(2 + math.cos(b)) * math.sin(a)}")
    for i in range(side):
        for j in range(side):
            around = ((i + x) % side * side + (j + y) % side + 1 for x, y in ((0, 0), (0, 1), (1, 1), (1, 0)))
            lines.append("f " + " ".join(map(str, around)))
    return "\n".join(lines) + "\n"


def patchwork(seed: int) -> str:
    """A grid with gaps, triangles, flipped faces, fins, seams, creases and sharp points."""
    rng = random.Random(seed)
    side = rng.randint(4, 7)
    lines = [
        f"v {x + rng.uniform(-0.3, 0.3):.3f} {y + rng.uniform(-0.3, 0.3):.3f} {rng.uniform(-1, 1):.3f}"
        for y in range(side)
        for x in range(side)
    ]
    faces = []
    for a in (y * side + x for y in range(side - 1) for x in range(side - 1)):
        quad, kind = [a, a + 1, a + side + 1, a + side], rng.random()
        if kind < 0.2:
            faces += [quad[:3], [a] + quad[2:]]
        elif kind < 0.9:
            faces.append(quad[::-1] if kind < 0.23 and seed % 3 == 0 else quad)
    if seed % 5 == 0:
        faces += [[side + 1, side + 2, 0], [side + 2, side + 3, 1]]

    # Two values that alternate around a point are left out: OpenSubdiv pins only the one that it meets first.
    islands = [rng.choice([0, 0, 0, 1, 1, 2]) for _ in faces]
    uses: dict[tuple[int, int], list[int]] = defaultdict(list)
    for number, face in enumerate(faces):
        for point in face:
            uses[point, islands[number]].append(number)
    uvs: dict[tuple[int, int], int] = {}
    for number, face in enumerate(faces):
        keys = []
        for point in face:
            sharing = uses[point, islands[number]]
            has_neighbour = any(len(set(faces[other]) & set(face)) == 2 for other in sharing)
            is_whole = islands[number] == 0 or (has_neighbour and len(sharing) < 4)
            keys.append((point, islands[number] if is_whole else 3 + number))
        for key in (key for key in keys if key not in uvs):
            uvs[key] = len(uvs) + 1
            lines.append(f"vt {rng.random():.3f} {rng.random():.3f}")
        lines.append("f " + " ".join(f"{key[0] + 1}/{uvs[key]}" for key in keys))

    for face in faces:
        if rng.random() < 0.5:
            corner = rng.randrange(len(face))
            sharpness = rng.choice([10, 1, rng.random(), rng.uniform(0, 3.5), rng.uniform(0, 3.5)])
            lines.append(f"t crease 2/1/0 {face[corner - 1]} {face[corner]} {sharpness:.3f}")
        if rng.random() < 0.08:
            lines.append(f"t corner 1/1/0 {face[0]} {rng.choice([10, rng.uniform(0, 3)]):.3f}")
    extras = {2: "creasemethod 0/0/1 chaikin", 3: "smoothtriangles 0/0/1 smooth", 7: "hole 1/0/0 1"}
    lines += [f"t {tag}" for period, tag in extras.items() if seed % period == 0]
    return "\n".join(lines) + "\n"
