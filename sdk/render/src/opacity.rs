//! Following rays through surfaces that are not opaque. Each lets a ray pass or stops it, at random.

use maquette::glam::Vec3A;
use maquette_host::Surface;

use crate::{geometry::Hit, path::Tracer, shading};

/// After so many surfaces a ray stops, whatever their opacity.
const MAX_LAYERS: u32 = 256;

#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub origin: Vec3A,
    pub direction: Vec3A,
    pub length: f32,
    /// From 0 to 1. It decides at every surface, and is stretched back to that range after each.
    pub random: f32,
}

pub(crate) fn may_let_light_through(surface: &Surface) -> bool {
    surface.material().opacity < 1.0
        || surface.inputs().any(|input| input.parts().any(|part| part == "opacity"))
}

impl Tracer<'_> {
    /// The surface that stops each ray.
    pub(crate) fn nearest(&self, mut probes: Vec<Probe>) -> Vec<Option<Hit<'_>>> {
        let trace = |probe: &Probe| self.shapes.hit(probe.origin, probe.direction, probe.length);
        let mut found = Vec::from_iter(probes.iter().map(trace));
        let mut open = Vec::from_iter((0..probes.len()).filter(|_| self.has_openings));
        for _ in 0..MAX_LAYERS {
            open.retain(|&ray| {
                found[ray].as_ref().and_then(|hit| hit.surface).is_some_and(may_let_light_through)
            });
            if open.is_empty() {
                break;
            }
            let mut hits = Vec::from_iter(open.iter().filter_map(|&ray| found[ray].take()));
            // No sample's width is known yet, and a sharp edge is what a cutout is for.
            let footprints =
                Vec::from_iter(hits.iter_mut().map(|hit| std::mem::take(&mut hit.footprint)));
            let looks = shading::looks(&mut hits, &self.failures, |part| part == "opacity");
            for (((ray, mut hit), look), footprint) in
                std::mem::take(&mut open).into_iter().zip(hits).zip(looks).zip(footprints)
            {
                let (probe, cutout) = (
                    &mut probes[ray],
                    hit.surface.map_or(0.0, |surface| surface.material().cutout),
                );
                let opacity =
                    if cutout > 0.0 { f32::from(look.opacity >= cutout) } else { look.opacity };
                if probe.random < opacity || opacity == 1.0 {
                    hit.footprint = footprint;
                    found[ray] = Some(hit);
                    continue;
                }
                probe.random = (probe.random - opacity) / (1.0 - opacity);
                found[ray] = trace(&Probe {
                    origin: hit.behind,
                    length: probe.length - hit.distance,
                    ..*probe
                });
                found[ray].iter_mut().for_each(|next| next.distance += hit.distance);
                open.push(ray);
            }
        }
        found
    }

    /// Whether any surface stops each ray.
    pub(crate) fn blocked(&self, probes: impl Iterator<Item = Probe>) -> Vec<bool> {
        if self.has_openings {
            return self.nearest(probes.collect()).iter().map(Option::is_some).collect();
        }
        probes
            .map(|probe| self.shapes.blocks(probe.origin, probe.direction, probe.length))
            .collect()
    }
}
