//! Exporters write file formats.

use crate::{
    Buffer, ExportContext, Map, Plugin, PluginKind, Result,
    glue::registration::{Handlers, Registration},
    protocol::methods,
};

/// Writes a file format. Its parameters are its options.
#[doc(alias = "SceneSaverData")]
pub trait Exporter: Plugin {
    /// The file name extensions, in lower case and without a dot.
    const EXTENSIONS: &'static [&'static str];

    /// The bytes of the file. The host writes them, so that a failure leaves an old file whole.
    fn export(&self, cx: &ExportContext) -> Result<Vec<u8>>;
}

methods! {
    /// Gives the bytes of the file.
    "export" since 0: Export { params: Map } -> Buffer<u8>;
}

impl Registration {
    #[doc(hidden)]
    pub fn exporters<P: Exporter>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Exporter);
        handlers.info.extensions = P::EXTENSIONS
            .iter()
            .map(|name| name.to_lowercase())
            .collect();
        handlers.on(|plugin, _: Export, cx| Ok(plugin.export(&ExportContext(cx))?.into()));
        handlers.register()
    }
}
