//! The crate for a description from Cinema 4D.

use std::path::Path;

use super::{CrateFile, Kind};
use crate::{Failure, report};

const SOURCE: &str = include_str!("../../../templates/ported/lib.rs");

/// The words of the generated code that the plugin's own name must not be.
pub(super) const TAKEN: &str = "BaseTime Button Color Command Context DeformContext Deformer EditContext Error ExportContext Exporter FilePath \
                                GenerateContext Generator Geometry Importer Link Ok Err Param Plugin Popup Result ShadeContext Shader String SubShader Tag Vec Vec3";

/// The method that a ported plugin has to implement.
struct Method {
    trait_name: &'static str,
    /// Its name in Cinema 4D.
    old_name: &'static str,
    signature: &'static str,
    /// A body to start from.
    body: &'static str,
}

fn method(kind: Kind) -> Option<Method> {
    Some(match kind {
        Kind::Generator => Method {
            trait_name: "Generator",
            old_name: "GetVirtualObjects",
            signature: "generate(&self, _cx: &GenerateContext) -> Result<Geometry>",
            body: "Ok(Geometry::default())",
        },
        Kind::Deformer => Method {
            trait_name: "Deformer",
            old_name: "ModifyObject",
            signature: "deform(&self, _points: &mut [Vec3], _cx: &DeformContext) -> Result<()>",
            body: "Ok(())",
        },
        Kind::Tag => Method {
            trait_name: "Tag",
            old_name: "Execute",
            signature: "apply(&self, geometry: Geometry, _cx: &Context) -> Result<Geometry>",
            body: "Ok(geometry)",
        },
        Kind::Shader => Method {
            trait_name: "Shader",
            old_name: "Output",
            signature: "shade(&self, _cx: &ShadeContext, colors: &mut [Color]) -> Result<()>",
            body: "colors.fill(Color::WHITE);\n        Ok(())",
        },
        Kind::Command => Method {
            trait_name: "Command",
            old_name: "Execute",
            signature: "execute(&self, _cx: &mut EditContext) -> Result<()>",
            body: "Ok(())",
        },
        Kind::Importer => Method {
            trait_name: "Importer",
            old_name: "Load",
            signature: "import(&self, _bytes: &[u8], _cx: &mut EditContext) -> Result<()>",
            body: "Ok(())",
        },
        Kind::Exporter => Method {
            trait_name: "Exporter",
            old_name: "Save",
            signature: "export(&self, _cx: &ExportContext) -> Result<Vec<u8>>",
            body: "Ok(Vec::new())",
        },
        _ => return None,
    })
}

/// The files under `src` and `strings`. `name` is the crate's.
pub(super) fn files(
    kind: Kind,
    res: &Path,
    name: &str,
    id: &str,
    type_name: &str,
) -> Result<Vec<CrateFile>, Failure> {
    let Some(Method {
        trait_name,
        old_name,
        signature,
        body,
    }) = method(kind)
    else {
        return Err(Failure::Usage(
            "--from-res is not for this kind, but for a generator, deformer, tag, shader, command, importer or exporter".into(),
        ));
    };
    let ported = maquette_port::port(res, id, type_name)?;
    for warning in &ported.warnings {
        report::warn(warning);
    }
    let extensions = match kind {
        Kind::Importer | Kind::Exporter => {
            format!("    const EXTENSIONS: &[&str] = &[{name:?}];\n\n")
        }
        _ => String::new(),
    };
    let implementation = format!(
        "impl {trait_name} for {type_name} {{\n{extensions}    fn {signature} {{\n        // The code of `{old_name}` goes here.\n        {body}\n    }}\n}}"
    );
    let tables: Vec<_> = ported
        .strings
        .iter()
        .map(|(code, _)| format!("{code:?} = include_str!(\"../strings/{code}.toml\")"))
        .collect();
    let strings = if tables.is_empty() {
        String::new()
    } else {
        format!(", strings: [{}]", tables.join(", "))
    };
    let words = [
        ("Type", type_name),
        ("body", &implementation),
        ("list", &format!("{}s", trait_name.to_lowercase())),
        ("strings", &strings),
    ];
    let mut files = vec![
        CrateFile::new("src/lib.rs", super::fill(SOURCE, &words)),
        CrateFile::new("src/params.rs", ported.source),
    ];
    for (code, table) in ported.strings {
        files.push(CrateFile::new(format!("strings/{code}.toml"), table));
    }
    Ok(files)
}
