//! The outlines of the built-in icons, as data. The `icons` module paints them.

/// The side of the square grid that glyphs are drawn on.
pub(crate) const GRID: f32 = 16.0;

/// The strokes of a glyph, parted by `;`. Each is a letter and then numbers: `L` is a line through
/// points, `P` a closed one, `F` a filled convex one, `E` an ellipse with its center and radii, and
/// `D` a dot with its center and radius.
pub(crate) fn strokes(name: &str) -> Option<&'static str> {
    let (_, strokes) = GLYPHS.iter().find(|(known, _)| *known == name)?;
    Some(strokes)
}

/// The name and the strokes of each. That of a plugin is named as the last part of its id.
const GLYPHS: &[(&str, &str)] = &[
    ("annotation", "P 2 3 14 3 14 11 8 11 5 14 5 11 2 11"),
    ("bend", "L 3 14 3 9 5 5 9 2 12 6 9 8 8 10 8 14 3 14"),
    (
        "camera",
        "P 1.5 4.5 10.5 4.5 10.5 12 1.5 12;P 10.5 8 14.5 5.5 14.5 11",
    ),
    (
        "checker",
        "P 2 2 14 2 14 14 2 14;F 2 2 8 2 8 8 2 8;F 8 8 14 8 14 14 8 14",
    ),
    ("circle", "E 8 8 6 6;D 8 2 1.5;D 8 14 1.5"),
    ("cloner", "D 4 4 2.2;D 12 4 2.2;D 4 12 2.2;D 12 12 2.2"),
    ("cone", "L 2.5 12 8 1.5 13.5 12;E 8 12 5.5 2.3"),
    (
        "cube",
        "P 8 1.5 14 4.5 14 11.5 8 14.5 2 11.5 2 4.5;L 2 4.5 8 7.5 14 4.5;L 8 7.5 8 14.5",
    ),
    ("cylinder", "E 8 4 5 2.2;L 3 4 3 12 5 14 11 14 13 12 13 4"),
    ("deformer", "L 2 5 5 3 11 7 14 5;L 2 11 5 9 11 13 14 11"),
    ("disc", "E 8 8 6.5 3.5;D 8 8 1"),
    ("end", "F 3 3 11 8 3 13;L 13 3 13 13"),
    ("folder", "P 2 3 6 3 8 5 14 5 14 13 2 13"),
    (
        "frame",
        "L 2 6 2 2 6 2;L 10 2 14 2 14 6;L 14 10 14 14 10 14;L 6 14 2 14 2 10;D 8 8 2",
    ),
    ("generator", "P 8 1.5 14.5 8 8 14.5 1.5 8;D 8 8 2"),
    (
        "graph",
        "P 1.5 2 7 2 7 6 1.5 6;P 9 10 14.5 10 14.5 14 9 14;L 7 4 11.5 4 11.5 10",
    ),
    (
        "image",
        "P 2 3 14 3 14 13 2 13;L 2 12 6 8 9 11 11 9 14 12;D 11 6 1.2",
    ),
    (
        "instance",
        "P 2 6 10 6 10 14 2 14;L 6 6 6 2 14 2 14 10 10 10",
    ),
    ("landscape", "P 1 13 6 3 9 9 11 6 15 13"),
    ("layer", "P 8 2 14.5 6 8 10 1.5 6;L 1.5 10 8 14 14.5 10"),
    (
        "light",
        "D 8 8 3;L 8 1 8 3;L 8 13 8 15;L 1 8 3 8;L 13 8 15 8;L 3 3 4.4 4.4;L 13 3 11.6 4.4;L 3 13 4.4 11.6;L 13 13 11.6 11.6",
    ),
    (
        "look-at",
        "E 8 8 5 5;D 8 8 1.5;L 8 1 8 4;L 8 12 8 15;L 1 8 4 8;L 12 8 15 8",
    ),
    ("material", "D 8 8 6.5"),
    (
        "mesh",
        "P 8 2 14.5 13.5 1.5 13.5;L 8 2 8 9.5 1.5 13.5;L 8 9.5 14.5 13.5",
    ),
    (
        "move",
        "L 8 1 8 15;L 1 8 15 8;L 6 3 8 1 10 3;L 6 13 8 15 10 13;L 3 6 1 8 3 10;L 13 6 15 8 13 10",
    ),
    ("next", "F 5 4 11 8 5 12"),
    ("null", "L 6 2 6 10 14 10;L 6 10 2 14"),
    (
        "paint",
        "L 14 2 7 9;L 13 1.5 14.5 3;F 6.5 8 8.5 10 6 13.5 2 14 3.5 10.5",
    ),
    ("pause", "F 4 3 7 3 7 13 4 13;F 9 3 12 3 12 13 9 13"),
    ("plane", "P 5 5 15 5 11 12 1 12"),
    ("play", "F 4 2 14 8 4 14"),
    ("previous", "F 11 4 11 12 5 8"),
    (
        "render-settings",
        "L 2 4 14 4;L 2 8 14 8;L 2 12 14 12;D 5 4 1.7;D 11 8 1.7;D 7 12 1.7",
    ),
    (
        "render-tag",
        "P 1.5 3 14.5 3 14.5 13 1.5 13;E 8 8 3 3;D 8 8 1.2",
    ),
    (
        "rotate",
        "L 13.5 8 12.5 11.5 9.5 13.5 6 13.3 3.2 11 2.5 7.5 4 4 7.5 2.5 11 3.3 13 5;L 13.3 1.5 13 5 9.5 5",
    ),
    ("scale", "P 2 8 8 8 8 14 2 14;L 8 8 14 2;L 10 2 14 2 14 6"),
    ("shader", "P 2 2 14 2 14 14 2 14;F 14 2 14 14 2 14"),
    (
        "smoothing",
        "L 2 14 2.6 9.5 5 5 9.5 2.6 14 2;L 2 14 14 14 14 2",
    ),
    ("sphere", "E 8 8 6.3 6.3;E 8 8 6.3 2.4"),
    (
        "spline",
        "L 2 13 3.5 7 6 6 10 10 12.5 9 14 3;D 2 13 1.5;D 14 3 1.5",
    ),
    ("start", "F 13 3 13 13 5 8;L 3 3 3 13"),
    (
        "subdivision",
        "P 1.5 1.5 14.5 1.5 14.5 14.5 1.5 14.5;E 8 8 4.3 4.3",
    ),
    (
        "symmetry",
        "L 8 1 8 15;P 6 4 6 12 1.5 12;F 10 4 14.5 12 10 12",
    ),
    ("tag", "P 2 2 8.5 2 14 8 8 14 2 8.5;D 5.5 5.5 1.2"),
    ("torus", "E 8 8 6.8 4.6;E 8 7.6 2.8 1.3"),
    ("vertex-map", "D 4 12 2.8;D 9 7.5 2;D 13 3.5 1.2"),
];
