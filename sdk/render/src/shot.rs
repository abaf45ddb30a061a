use maquette::{NodeId, basic::RenderSettings, glam::DAffine3, math::BaseTime};
use maquette_host::{Document, Result, Snapshot};

use crate::{RenderOptions, aov, camera};

/// One frame of a document, with the moments around it that motion blur needs. It can go to other
/// threads. A [`Snapshot`] converts into a shot in which only meshes with motion keys move.
#[derive(Clone, Debug)]
pub struct Shot {
    pub(crate) frame: Snapshot,
    /// Evenly spread over the motion range; none if nothing needs them.
    pub(crate) keys: Vec<Snapshot>,
}

impl Shot {
    /// Evaluates the document at its current time, and at each motion key if the camera's shutter
    /// stays open or motion vectors are wanted. Render it with the same options.
    pub fn new(doc: &Document, options: &RenderOptions) -> Result<Self> {
        /// The parts of a frame that the time of a key is rounded to.
        const TICKS: i64 = 100_000;
        let frame = doc.evaluate();
        let settings @ RenderSettings {
            motion_start,
            motion_end,
            motion_keys,
            ..
        } = &options.resolve(&frame)?;
        if !needs_motion(&frame, options, settings)? {
            return Ok(Self::from(&frame));
        }
        let at_key = |key: u32| -> Result<Snapshot> {
            let frames = motion_start
                + (motion_end - motion_start) * f64::from(key) / f64::from(motion_keys - 1);
            let offset = BaseTime::from_frame(1, doc.frame_rate())?
                .checked_scale((frames * TICKS as f64).round() as i64, TICKS)?;
            Ok(doc.evaluate_at(doc.time().checked_add(offset)?))
        };
        let keys = match camera::is_instant(&camera::choose(&frame, options, settings)?.1) {
            // Motion vectors need only the ends, and the picture must be that of the frame.
            true => vec![at_key(0)?, frame.clone(), at_key(motion_keys - 1)?],
            false => (0..*motion_keys).map(at_key).collect::<Result<_>>()?,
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

pub(crate) fn needs_motion(
    scene: &Snapshot,
    options: &RenderOptions,
    settings: &RenderSettings,
) -> Result<bool> {
    let (_, camera, _) = camera::choose(scene, options, settings)?;
    Ok(!camera::is_instant(&camera)
        || settings
            .aovs
            .iter()
            .any(|aov| aov.name == aov::MOTION_VECTOR))
}
