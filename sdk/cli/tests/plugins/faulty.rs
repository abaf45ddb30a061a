//! A plugin library with one fault of each kind that `maquette check` must find.

use std::sync::atomic::{AtomicU32, Ordering};

use maquette::prelude::*;

#[derive(Plugin)]
#[plugin(id = "test.faulty")]
pub struct Faulty {
    #[param(max = 1)]
    panics: u32,
    #[param(default = 1.0, min = 0.0, max = 2.0)]
    divisor: f32,
    crashes: bool,
    hangs: bool,
    counts: bool,
}

impl Generator for Faulty {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        static CALLS: AtomicU32 = AtomicU32::new(1);
        print!("what a plugin prints does no harm");
        if self.panics != 0 {
            panic!("too many");
        }
        if self.crashes {
            std::process::abort();
        }
        while self.hangs {
            std::thread::park();
        }
        let height = if self.counts {
            CALLS.fetch_add(1, Ordering::Relaxed)
        } else {
            1
        };
        Ok(PolyMesh::new(
            [Vec3::ZERO, Vec3::X / self.divisor, Vec3::Y * height as f32],
            [[0, 1, 2]],
        )?
        .into())
    }
}

#[derive(Plugin)]
#[plugin(id = "test.bad-default")]
pub struct BadDefault {
    #[param(default = 5.0, max = 1.0)]
    size: f32,
}

impl Tag for BadDefault {
    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        Ok(geometry)
    }
}

maquette::export!(generators: [Faulty], tags: [BadDefault]);
