//! Importers read file formats.

use crate::{
    Buffer, EditContext, Map, Plugin, PluginKind, Result,
    glue::registration::{Handlers, Registration},
    protocol::methods,
};

/// Reads a file format. Its parameters are its options.
#[doc(alias = "SceneLoaderData")]
pub trait Importer: Plugin {
    /// The file name extensions, in lower case and without a dot.
    const EXTENSIONS: &'static [&'static str];

    /// Inserts what the file holds into an empty document. Paths are relative to the file.
    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()>;
}

methods! {
    /// Inserts what a file holds.
    "import" since 0: Import { params: Map, bytes: Buffer<u8> } -> ();
}

impl Registration {
    #[doc(hidden)]
    pub fn importers<P: Importer>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Importer);
        handlers.info.extensions = P::EXTENSIONS
            .iter()
            .map(|name| name.to_lowercase())
            .collect();
        handlers
            .on(|plugin, call: Import, cx| plugin.import(&call.bytes, &mut EditContext::new(cx)));
        handlers.register()
    }
}
