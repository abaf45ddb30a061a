//! `maquette new`: writes a plugin crate from the files under `templates`, in which `__key__` marks a word to
//! fill in.

mod ported;
mod sdk;

use std::path::{Path, PathBuf};

use heck::{ToKebabCase, ToTitleCase, ToUpperCamelCase};

use crate::{Failure, interrupt, report};

/// Writes a plugin crate, with a test and a scene that shows it.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The kind of plugin.
    kind: Kind,
    /// The folder to make. Its name gives those of the crate and the plugin.
    dir: PathBuf,
    /// The Maquette repository to depend on; by default the source of this program.
    #[arg(long, value_name = "REPO_ROOT")]
    sdk_path: Option<PathBuf>,
    /// Takes the parameters and their translations from a Cinema 4D description.
    #[arg(long, value_name = "FILE.res")]
    from_res: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Generator,
    Deformer,
    Tag,
    Shader,
    Node,
    Command,
    Dialog,
    Gui,
    Importer,
    Exporter,
    Service,
    Implementation,
}

macro_rules! template {
    ($($path:literal),*) => { include_str!(concat!("../../../templates/", $($path),*)) };
}

/// The templates for one kind of plugin.
struct Templates {
    source: &'static str,
    scene: &'static str,
}

/// A file of the new crate.
struct CrateFile {
    /// From the crate's folder.
    path: String,
    text: String,
}

impl CrateFile {
    fn new(path: impl Into<String>, text: String) -> Self {
        Self {
            path: path.into(),
            text,
        }
    }
}

/// Writes all of the crate or nothing.
fn write_crate(folder: &Path, files: &[CrateFile]) -> maquette_host::Result<()> {
    let writer = interrupt::writer();
    let mut pending = writer.begin();
    for file in files {
        let path = folder.join(&file.path);
        pending.add_folder(path.parent().unwrap_or(folder))?;
        pending.add(path, file.text.as_bytes())?;
    }
    pending.commit()
}

impl Kind {
    fn templates(self) -> Templates {
        macro_rules! with_shapes {
            ($kind:literal) => {
                Templates {
                    source: template!($kind, "/lib.rs"),
                    scene: template!("shapes.ron"),
                }
            };
        }
        macro_rules! with_own_scene {
            ($kind:literal) => {
                Templates {
                    source: template!($kind, "/lib.rs"),
                    scene: template!($kind, "/scene.ron"),
                }
            };
        }
        match self {
            Self::Generator => with_own_scene!("generator"),
            Self::Deformer => with_own_scene!("deformer"),
            Self::Tag => with_own_scene!("tag"),
            Self::Shader => with_own_scene!("shader"),
            Self::Node => with_own_scene!("node"),
            Self::Importer => with_own_scene!("importer"),
            Self::Implementation => with_own_scene!("implementation"),
            Self::Command => with_shapes!("command"),
            Self::Dialog => with_shapes!("dialog"),
            Self::Gui => with_shapes!("gui"),
            Self::Exporter => with_shapes!("exporter"),
            Self::Service => with_shapes!("service"),
        }
    }

    /// The command line that shows the plugin at work.
    fn demonstration(self) -> &'static str {
        match self {
            Self::Command => "run __id__ scene.ron -o result.ron",
            Self::Exporter => "convert scene.ron points.xyz",
            Self::Service => "info scene.ron",
            Self::Dialog | Self::Gui => "plugins __id__",
            _ => "render scene.ron -o __name__.png",
        }
    }
}

/// Crate names that Cargo refuses, or that the new crate depends on.
const RESERVED: &[&str] = &[
    "maquette",
    "maquette-host",
    "std",
    "core",
    "alloc",
    "proc-macro",
    "test",
    "self",
    "super",
    "crate",
];

impl Args {
    pub(crate) fn execute(self) -> Result<(), Failure> {
        let dir = self.dir.display();
        let folder = std::path::absolute(&self.dir)?;
        let name = self.crate_name(&folder)?;
        if folder.exists()
            && folder
                .read_dir()
                .map_or(true, |mut entries| entries.next().is_some())
        {
            return Err(format!("{dir} already exists, and is not an empty folder").into());
        }

        let Templates { source, scene } = self.kind.templates();
        let dependencies = sdk::dependencies(self.sdk_path.as_deref())?;
        let id = format!("org.example.{name}");
        let label = name.to_title_case();
        let taken_words = if self.from_res.is_some() {
            ported::TAKEN
        } else {
            source
        };
        let type_name = type_name(&name, taken_words);
        let words = [
            ("name", &*name),
            ("id", &id),
            ("label", &label),
            ("Type", &type_name),
            ("maquette", &dependencies.maquette),
            ("host", &dependencies.host),
            ("patches", &dependencies.patches),
        ];
        let filled = |path, template| CrateFile::new(path, fill(template, &words));
        let mut files = match &self.from_res {
            Some(res) => ported::files(self.kind, res, &name, &id, &type_name)?,
            None => Vec::new(),
        };
        files.push(filled("Cargo.toml", template!("manifest.toml")));
        files.push(filled(".gitignore", "/target\n"));
        if self.from_res.is_none() {
            files.push(filled("src/lib.rs", source));
            files.push(filled("scene.ron", scene));
            if let Kind::Importer = self.kind {
                files.push(filled("pyramid.tri", template!("importer/pyramid.tri")));
            }
        }
        write_crate(&self.dir, &files)?;

        let show = match self.from_res {
            Some(_) => "plugins __id__",
            None => self.kind.demonstration(),
        };
        let show = fill(show, &words);
        report::output(&format!(
            "Wrote {id} to {dir}. In that folder:\n\n    cargo test\n    cargo build --release\n    \
             maquette {show} --plugins target/release"
        ))
    }

    /// The name that the crate takes from its folder, if it is a valid one.
    fn crate_name(&self, folder: &Path) -> Result<String, Failure> {
        let name = folder
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_kebab_case();
        if name.is_ascii() && name.starts_with(char::is_alphabetic) && !RESERVED.contains(&&*name) {
            return Ok(name);
        }
        let rule =
            "use ASCII letters and digits, a letter first, and no name of Rust's or Maquette's own";
        Err(Failure::Usage(format!(
            "{}: `{name}` cannot name a crate; {rule}",
            self.dir.display()
        )))
    }
}

/// Puts each word in the place of its `__key__`. Splitting once, rather than replacing in turn, leaves marks
/// within the user's text alone.
fn fill(template: &str, words: &[(&str, &str)]) -> String {
    let word = |piece| {
        words
            .iter()
            .find(|(key, _)| *key == piece)
            .map_or(piece, |&(_, word)| word)
    };
    let pieces = template.split("__").enumerate();
    pieces
        .map(|(at, piece)| if at % 2 == 1 { word(piece) } else { piece })
        .collect()
}

/// The struct's name, unless the template already uses that for something else.
fn type_name(name: &str, source: &str) -> String {
    let plain = name.to_upper_camel_case();
    let is_taken = source
        .split(|c: char| !c.is_alphanumeric())
        .any(|word| word == plain);
    if is_taken {
        format!("{plain}Plugin")
    } else {
        plain
    }
}
