//! [`Shot`]: the snapshots of a document that one picture is rendered from.

use maquette::{
    NodeId,
    basic::RenderSettings,
    glam::{DAffine3, DVec3},
    math::BaseTime,
};
use maquette_host::{Document, Object, Result, Snapshot};

use crate::{RenderOptions, aov, camera};

/// One frame of a document, with the moments around it that motion blur needs. It can go to other
/// threads. A [`Snapshot`] converts into a shot in which only meshes with motion keys move.
#[derive(Clone, Debug)]
#[doc(alias = "motion_blur")]
pub struct Shot {
    pub(crate) frame: Snapshot,
    /// Evenly spread over the motion range; none if nothing needs them.
    pub(crate) keys: Vec<Snapshot>,
}

impl Shot {
    /// Evaluates the document at its current time, and at each motion key if the camera's shutter
    /// stays open or motion vectors are wanted. Render it with the same options.
    pub fn new(doc: &Document, options: &RenderOptions) -> Result<Self> {
        let frame = doc.evaluate();
        let settings = options.resolve(&frame)?;
        if !needs_motion(&frame, options, &settings)? {
            return Ok(Self::from(&frame));
        }
        let at_key = |key| evaluate_key(doc, &settings, key);
        let keys = if camera::is_instant(&camera::choose(&frame, options, &settings)?.params) {
            // Motion vectors need only the ends, and the picture must be that of the frame.
            vec![at_key(0)?, frame.clone(), at_key(settings.motion_keys - 1)?]
        } else {
            (0..settings.motion_keys)
                .map(at_key)
                .collect::<Result<_>>()?
        };
        Ok(Self { keys, frame })
    }

    /// The scene at the frame itself.
    pub fn snapshot(&self) -> &Snapshot {
        &self.frame
    }

    /// An object's world matrix at each key, or only `now` if there are none.
    pub(crate) fn worlds(&self, id: Option<NodeId>, now: DAffine3) -> Vec<DAffine3> {
        let at = |key: &Snapshot| {
            id.and_then(|id| key.object(id))
                .map_or(now, |object| *object.world())
        };
        if self.keys.is_empty() {
            vec![now]
        } else {
            self.keys.iter().map(at).collect()
        }
    }

    /// An object's world matrix at each key, in a world whose origin is moved to `origin`.
    pub(crate) fn worlds_around(&self, origin: DVec3, object: &Object) -> Vec<DAffine3> {
        let worlds = self.worlds(Some(object.id()), *object.world());
        worlds
            .into_iter()
            .map(|world| DAffine3::from_translation(-origin) * world)
            .collect()
    }
}

impl From<&Snapshot> for Shot {
    fn from(snapshot: &Snapshot) -> Self {
        snapshot.clone().into()
    }
}

impl From<Snapshot> for Shot {
    fn from(frame: Snapshot) -> Self {
        Self {
            frame,
            keys: Vec::new(),
        }
    }
}

impl From<&Shot> for Shot {
    fn from(shot: &Shot) -> Self {
        shot.clone()
    }
}

/// Evaluates the document at one of the keys that are evenly spread over the motion range.
fn evaluate_key(doc: &Document, settings: &RenderSettings, key: u32) -> Result<Snapshot> {
    /// The parts of a frame that the time of a key is rounded to.
    const TICKS: i64 = 100_000;
    let range = settings.motion_end - settings.motion_start;
    let frames =
        settings.motion_start + range * f64::from(key) / f64::from(settings.motion_keys - 1);
    let ticks = (frames * TICKS as f64).round() as i64;
    let offset = BaseTime::from_frame(1, doc.frame_rate())?.checked_scale(ticks, TICKS)?;
    Ok(doc.evaluate_at(doc.time().checked_add(offset)?))
}

/// Whether a render needs more than the frame itself: for motion blur, or for motion vectors.
pub(crate) fn needs_motion(
    scene: &Snapshot,
    options: &RenderOptions,
    settings: &RenderSettings,
) -> Result<bool> {
    let camera = camera::choose(scene, options, settings)?;
    let wants_vectors = settings
        .aovs
        .iter()
        .any(|aov| aov.name == aov::MOTION_VECTOR);
    Ok(!camera::is_instant(&camera.params) || wants_vectors)
}
