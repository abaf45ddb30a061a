//! What a render would show of a scene, in a form that does not depend on how the scene is built.

use maquette::RenderTag;
use maquette_host::prelude::*;

/// Mesh points are single precision, and the scenes are some metres across.
const TOLERANCE: f64 = 2e-3;

/// A scene at one time.
pub(super) struct Look {
    faces: Vec<Face>,
    /// The lights that shine, and the camera that a render uses, each with its parameters as text.
    optics: Vec<(String, DAffine3)>,
    settings: String,
}

#[derive(Debug)]
struct Face {
    /// In the world, counter-clockwise as seen from the front.
    points: Vec<DVec3>,
    material: Link,
    render: Option<RenderTag>,
}

impl Face {
    fn is_like(&self, other: &Self) -> bool {
        let count = self.points.len();
        let matches_from = |start: usize| {
            let turned = other.points.iter().cycle().skip(start);
            let mut pairs = self.points.iter().zip(turned);
            pairs.all(|(own, other)| own.abs_diff_eq(*other, TOLERANCE))
        };
        count == other.points.len()
            && self.material == other.material
            && (0..count).any(matches_from)
            && self.render == other.render
    }
}

impl Look {
    pub(super) fn at(doc: &Document, time: BaseTime) -> Self {
        let scene = doc.evaluate_at(time);
        let mut faces = Vec::new();
        for (_, world, part) in scene.parts() {
            for (face, corners) in part.mesh.faces().enumerate() {
                let place = |&point: &u32| {
                    world.transform_point3(part.mesh.points()[point as usize].as_dvec3())
                };
                let mut points: Vec<DVec3> = corners.iter().map(place).collect();
                if world.matrix3.determinant() < 0.0 {
                    points.reverse();
                }
                faces.push(Face {
                    points,
                    material: part.material_of(face),
                    render: part.render.as_deref().cloned(),
                });
            }
        }

        let mut optics = Vec::new();
        let camera = scene.objects().find(|object| object.camera().is_some());
        let lights = scene
            .objects()
            .filter(|object| object.is_rendered() && object.light().is_some());
        for object in lights.chain(camera) {
            let values = format!("{} {:?} {:?}", object.id(), object.camera(), object.light());
            optics.push((values, *object.world()));
        }
        optics.sort_by(|(a, _), (b, _)| a.cmp(b));
        Self {
            faces,
            optics,
            settings: format!("{:?}", scene.render_settings()),
        }
    }

    /// The looks of a scene at several times, the first of which is its current time.
    pub(super) fn over_time(doc: &Document) -> [Self; 3] {
        super::times(doc).map(|time| Self::at(doc, time))
    }

    /// The first thing that is not the same in `other`, if there is any.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        if self.settings != other.settings {
            return Some(format!("{} became {}", self.settings, other.settings));
        }
        let is_same = |((a, a_world), (b, b_world)): (&(String, DAffine3), &(String, DAffine3))| {
            a == b && a_world.abs_diff_eq(*b_world, 1e-6)
        };
        if self.optics.len() != other.optics.len()
            || !self.optics.iter().zip(&other.optics).all(is_same)
        {
            return Some(format!("{:?} became {:?}", self.optics, other.optics));
        }
        let mut unmatched: Vec<&Face> = other.faces.iter().collect();
        for face in &self.faces {
            let Some(index) = unmatched.iter().position(|other| face.is_like(other)) else {
                return Some(format!("this is gone: {face:?}"));
            };
            unmatched.remove(index);
        }
        let new = unmatched.first()?;
        Some(format!("this is new: {new:?}"))
    }
}

/// Runs a command, and checks that the scene looks as before at all times and that undo restores it.
#[track_caller]
pub(super) fn run_unseen(doc: &mut Document, command: NodeSpec) {
    let before = Look::over_time(doc);
    let text = doc.to_ron();
    doc.run(command).unwrap();
    assert_eq!(doc.evaluate().diagnostics(), []);
    for (before, after) in before.iter().zip(&Look::over_time(doc)) {
        assert_eq!(before.difference(after), None);
    }
    assert!(doc.undo());
    assert_eq!(doc.to_ron(), text);
    assert!(doc.redo());
}
