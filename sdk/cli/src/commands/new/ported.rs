//! The crate for a description from Cinema 4D.

use std::path::Path;

use super::Kind;
use crate::Failure;

const SOURCE: &str = include_str!("../../../templates/ported/lib.rs");

/// The words of the generated code that the plugin's own name must not be.
pub(super) const TAKEN: &str = "BaseTime Button Color Command Context DeformContext Deformer EditContext Error ExportContext Exporter FilePath \
                                GenerateContext Generator Geometry Importer Link Ok Err Param Plugin Popup Result ShadeContext Shader String SubShader Tag Vec Vec3";

/// The trait of a kind, its method in Cinema 4D, the signature here, and a body to start from.
fn method(kind: Kind) -> Option<[&'static str; 4]> {
    Some(match kind {
        Kind::Generator => [
            "Generator",
            "GetVirtualObjects",
            "generate(&self, _cx: &GenerateContext) -> Result<Geometry>",
            "Ok(Geometry::default())",
        ],
        Kind::Deformer => [
            "Deformer",
            "ModifyObject",
            "deform(&self, _points: &mut [Vec3], _cx: &DeformContext) -> Result<()>",
            "Ok(())",
        ],
        Kind::Tag => [
            "Tag",
            "Execute",
            "apply(&self, geometry: Geometry, _cx: &Context) -> Result<Geometry>",
            "Ok(geometry)",
        ],
        Kind::Shader => [
            "Shader",
            "Output",
            "shade(&self, _cx: &ShadeContext, colors: &mut [Color]) -> Result<()>",
            "colors.fill(Color::WHITE);\n        Ok(())",
        ],
        Kind::Command => [
            "Command",
            "Execute",
            "execute(&self, _cx: &mut EditContext) -> Result<()>",
            "Ok(())",
        ],
        Kind::Importer => [
            "Importer",
            "Load",
            "import(&self, _bytes: &[u8], _cx: &mut EditContext) -> Result<()>",
            "Ok(())",
        ],
        Kind::Exporter => [
            "Exporter",
            "Save",
            "export(&self, _cx: &ExportContext) -> Result<Vec<u8>>",
            "Ok(Vec::new())",
        ],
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
) -> Result<Vec<(String, String)>, Failure> {
    let Some([kind_name, old, signature, result]) = method(kind) else {
        return Err(Failure::Usage(
            "--from-res is not for this kind, but for a generator, deformer, tag, shader, command, importer or exporter".into(),
        ));
    };
    let ported = maquette_port::port(res, id, type_name)?;
    ported
        .warnings
        .iter()
        .for_each(|warning| eprintln!("warning: {warning}"));
    let extensions = match kind {
        Kind::Importer | Kind::Exporter => {
            format!("    const EXTENSIONS: &[&str] = &[{name:?}];\n\n")
        }
        _ => String::new(),
    };
    let body = format!(
        "impl {kind_name} for {type_name} {{\n{extensions}    fn {signature} {{\n        // The code of `{old}` goes here.\n        {result}\n    }}\n}}"
    );
    let tables = Vec::from_iter(
        ported
            .strings
            .iter()
            .map(|(code, _)| format!("{code:?} = include_str!(\"../strings/{code}.toml\")")),
    );
    let strings = if tables.is_empty() {
        String::new()
    } else {
        format!(", strings: [{}]", tables.join(", "))
    };
    let words = [
        ("Type", type_name),
        ("body", &body),
        ("list", &format!("{}s", kind_name.to_lowercase())),
        ("strings", &strings),
    ];
    let sources = [
        ("src/lib.rs".into(), super::fill(SOURCE, &words)),
        ("src/params.rs".into(), ported.source),
    ];
    Ok(sources
        .into_iter()
        .chain(
            ported
                .strings
                .into_iter()
                .map(|(code, table)| (format!("strings/{code}.toml"), table)),
        )
        .collect())
}
