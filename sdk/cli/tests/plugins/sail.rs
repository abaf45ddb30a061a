//! A plugin library for the reload test, which edits this source and builds it again.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::RefCell,
};

use maquette::prelude::*;

/// Hands out addresses that the host's allocator would crash on, and the other way round.
struct Shifted;

/// The layout with 64 bytes in front of it, and the offset at which the original one starts.
fn padded(layout: Layout) -> (Layout, usize) {
    Layout::new::<[u64; 8]>().extend(layout).unwrap()
}

unsafe impl GlobalAlloc for Shifted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (whole, offset) = padded(layout);
        unsafe { System.alloc(whole).add(offset) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        let (whole, offset) = padded(layout);
        unsafe { System.dealloc(pointer.sub(offset), whole) }
    }
}

#[global_allocator]
static ALLOCATOR: Shifted = Shifted;

thread_local! {
    /// A thread-local with a destructor keeps a library from being unloaded.
    static LOG: RefCell<Vec<f32>> = const { RefCell::new(Vec::new()) };
}

#[derive(Plugin)]
#[plugin(id = "test.sail")]
pub struct Sail {
    mast: f32,
    boom: f32,
    flag: bool,
}

impl Generator for Sail {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        LOG.with_borrow_mut(|log| log.push(self.boom));
        Ok(PolyMesh::new(
            [Vec3::ZERO, Vec3::X * self.boom, Vec3::Y * self.mast],
            [[0, 1, 2]],
        )?
        .into())
    }
}

#[derive(Plugin)]
#[plugin(id = "test.crew")]
pub struct Crew {
    #[scratch]
    is_aboard: bool,
}

impl Service for Crew {
    fn start(&mut self, _: &ServiceContext) -> Result<()> {
        self.is_aboard = true;
        Ok(())
    }

    fn receive(&mut self, _: &Message, _: &ServiceContext) -> Result<Reply> {
        Ok(Reply::Value(self.is_aboard.to_value()))
    }
}

maquette::export!(generators: [Sail], services: [Crew]);
