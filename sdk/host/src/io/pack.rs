//! Copying a scene with its assets.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use maquette::{FilePath, PluginKind};

use super::OpenOptions;
use crate::{
    base::{
        Error, ErrorKind, Result, SCENE_EXTENSION, extension, folder_of, full_path, relative_to,
    },
    model::Document,
};

const ASSETS: &str = "assets";

/// What [`Document::pack`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Packed {
    /// The scene file that it wrote.
    pub scene: PathBuf,
    /// Each asset that it copied, and the copy.
    pub copied: Vec<(PathBuf, PathBuf)>,
    /// The assets that were not there. The scene still names them.
    pub missing: Vec<PathBuf>,
}

#[derive(Default)]
struct Packer {
    /// The name in the pack of each file, by where it really is.
    names: BTreeMap<PathBuf, String>,
    /// In lower case, since some file systems tell no cases apart.
    taken: BTreeSet<String>,
    /// Files that are named but not yet copied.
    waiting: Vec<(PathBuf, String)>,
    missing: BTreeSet<PathBuf>,
}

impl Document {
    /// Writes the scene to a new or empty `folder`, with its assets in `assets` there, so that the
    /// folder can go to another machine. This document does not change.
    ///
    /// Files with equal names are told apart by a number. An asset that is a scene or a model brings
    /// the files that it needs. If packing fails, the folder is left as it was.
    #[doc(alias = "SaveProject")]
    pub fn pack(&self, folder: impl AsRef<Path>) -> Result<Packed> {
        let folder = folder.as_ref();
        let failed = |cause: std::io::Error| Error::in_file(ErrorKind::Io, folder, cause);
        let existed = folder.exists();
        if existed && folder.read_dir().map_err(failed)?.next().is_some() {
            return Err(Error::in_file(
                ErrorKind::Io,
                folder,
                "this folder is not empty",
            ));
        }
        std::fs::create_dir_all(folder).map_err(failed)?;
        self.pack_into(folder).inspect_err(|_| {
            // It held nothing, so all that is in it is from this attempt. The first error matters more.
            let _ = std::fs::remove_dir_all(if existed {
                folder.join(ASSETS)
            } else {
                folder.into()
            });
        })
    }

    fn pack_into(&self, folder: &Path) -> Result<Packed> {
        let stem = self
            .path()
            .and_then(Path::file_stem)
            .unwrap_or("scene".as_ref())
            .to_string_lossy();
        let scene = folder.join(format!("{stem}.{SCENE_EXTENSION}"));
        let mut packer = Packer::default();
        let mut copied = Vec::new();
        let top = packer.redirect(self.clone(), &scene, &format!("{ASSETS}/"))?;
        while let Some((from, name)) = packer.waiting.pop() {
            let to = folder.join(ASSETS).join(name);
            let failed = |cause: std::io::Error| {
                Error::in_file(ErrorKind::Io, &from, format_args!("cannot copy: {cause}"))
            };
            std::fs::create_dir_all(folder_of(&to)).map_err(failed)?;
            if extension(&from) == SCENE_EXTENSION {
                let options = OpenOptions::default().limits(self.limits());
                let inner = Self::open_with(&from, self.registry().clone(), &options)?;
                packer.redirect(inner, &to, "")?.save_copy(&to)?;
            } else {
                std::fs::copy(&from, &to).map_err(failed)?;
            }
            copied.push((from, to));
        }
        top.save_copy(&scene)?;
        copied.sort();
        Ok(Packed {
            scene,
            copied,
            missing: packer.missing.into_iter().collect(),
        })
    }
}

impl Packer {
    /// `doc` as it is to be saved to `file`, with each asset at `prefix` and its name in the pack.
    fn redirect(&mut self, mut doc: Document, file: &Path, prefix: &str) -> Result<Document> {
        let distinct: BTreeSet<FilePath> =
            doc.assets()?.into_iter().map(|(_, asset)| asset).collect();
        let mut assets: Vec<FilePath> = distinct.into_iter().collect();
        // Those that are already where they are going keep their names.
        assets.sort_by_key(|asset| !asset.as_str().starts_with(prefix));
        let mut renames = BTreeMap::new();
        for asset in assets {
            let path = full_path(&doc.resolve(&asset));
            let new = match path.canonicalize().ok().filter(|real| real.is_file()) {
                Some(real) => format!("{prefix}{}", self.name(&doc, real, &path))
                    .as_str()
                    .into(),
                None => {
                    self.missing.insert(path.clone());
                    FilePath::from(&*path)
                }
            };
            renames.insert(asset, new);
        }
        doc.transact("Pack", |tx| tx.rename_assets(&renames))?;
        doc.origin_mut().swap_folder(folder_of(file));
        Ok(doc)
    }

    /// The name in the pack of the file `real`, which `doc` knows as `path`.
    fn name(&mut self, doc: &Document, real: PathBuf, path: &Path) -> String {
        if let Some(name) = self.names.get(&real) {
            return name.clone();
        }
        let (others, missing): (Vec<_>, Vec<_>) = companions(doc, path)
            .into_iter()
            .partition(|other| other.is_file());
        self.missing.extend(missing);
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = if others.is_empty() {
            let ending = path
                .extension()
                .map(|extension| format!(".{}", extension.to_string_lossy()));
            self.free_name(&stem, &ending.unwrap_or_default())
        } else {
            // It finds its companions by relative paths, so together they get a folder of their own.
            let folder = self.free_name(&stem, "");
            let holds_all = |folder: &&Path| others.iter().all(|other| other.starts_with(folder));
            let shared = path.ancestors().find(holds_all).unwrap_or(path);
            for other in &others {
                self.waiting.push((
                    other.clone(),
                    format!("{folder}/{}", relative_to(shared, other)),
                ));
            }
            format!("{folder}/{}", relative_to(shared, path))
        };
        self.waiting.push((path.into(), name.clone()));
        self.names.insert(real, name.clone());
        name
    }

    /// Takes a name that nothing in the pack has yet, with a number before its ending if need be.
    fn free_name(&mut self, stem: &str, ending: &str) -> String {
        let mut name = format!("{stem}{ending}");
        let mut number = 1;
        while !self.taken.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{stem}-{number}{ending}");
        }
        name
    }
}

/// The files that a model in another format refers to.
fn companions(doc: &Document, model: &Path) -> BTreeSet<PathBuf> {
    let mut inner = doc.blank();
    if doc
        .registry()
        .format_for(model, PluginKind::Importer)
        .is_ok()
    {
        // Even an import that fails has said what it looked for.
        let _ = inner.fill_from(model);
    }
    let mut files = BTreeSet::new();
    for file in inner.origin().side_files() {
        files.insert(full_path(&file.path));
    }
    for (_, asset) in inner.assets().unwrap_or_default() {
        files.insert(full_path(&inner.resolve(&asset)));
    }
    files.remove(model);
    files
}
