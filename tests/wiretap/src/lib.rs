//! Listens to what crosses between a host and a module, and changes it. The tests of the boundary
//! and its fuzz target share this.

mod mutation;
mod tap;
mod transcript;
mod trial;

use maquette::abi::ModuleHandle;
pub use tap::{Exchange, Listener, tapped};
pub use transcript::Transcript;
pub use trial::{Trial, check_trial};

/// The modules of `tests/v1`, linked.
pub fn v1_modules() -> Vec<ModuleHandle> {
    let modules = [&v1_plugins::base::MODULE, &v1_plugins::MODULE];
    modules
        .map(|module| ModuleHandle::linked(module).expect("a Rust module has every table"))
        .into()
}
