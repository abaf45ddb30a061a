//! Copying a scene with its assets.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use maquette::{FilePath, PluginKind};

use super::OpenOptions;
use crate::{
    base::{
        Error, ErrorKind, FileWriter, PendingFiles, Result, SCENE_EXTENSION, extension, folded,
        folder_of, full_path, relative_to,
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
    /// Each file that was copied in vain, and the model that needs it. The model names it by an absolute
    /// path or through a link, and so does not find the copy.
    pub unreached: Vec<(PathBuf, PathBuf)>,
}

#[derive(Default)]
struct Packer {
    /// The name in the pack of each file, by where it really is.
    names: BTreeMap<PathBuf, String>,
    /// Folded, since some file systems tell no cases or forms of accents apart.
    taken: BTreeSet<String>,
    /// Files that are named but not yet copied.
    waiting: Vec<(PathBuf, String)>,
    missing: BTreeSet<PathBuf>,
    models: Vec<Model>,
}

/// An asset that refers to other files, and is copied as it is.
struct Model {
    path: PathBuf,
    /// Its name in the pack.
    name: String,
    /// The files that it refers to, each with its name in the pack.
    companions: Vec<(PathBuf, String)>,
}

impl Model {
    /// Opens the copy in the folder `assets`, and returns the companions whose copies it does not use.
    fn unreached(&self, doc: &Document, assets: &Path) -> Vec<(PathBuf, PathBuf)> {
        let used = companions(doc, &full_path(&assets.join(&self.name)));
        self.companions
            .iter()
            .filter(|(_, name)| !used.contains(&full_path(&assets.join(name))))
            .map(|(file, _)| (file.clone(), self.path.clone()))
            .collect()
    }
}

impl Document {
    /// Writes the scene to a new or empty `folder`, with its assets in `assets` there, so that the
    /// folder can go to another machine. This document does not change.
    ///
    /// Files with equal names are told apart by a number. An asset that is a scene or a model brings
    /// the files that it needs. If packing fails, the folder is left as it was.
    #[doc(alias = "SaveProject")]
    pub fn pack(&self, folder: impl AsRef<Path>) -> Result<Packed> {
        self.pack_with(folder, &FileWriter::default())
    }

    /// Like [`pack`](Self::pack), through a writer that may be stopped.
    pub fn pack_with(&self, folder: impl AsRef<Path>, writer: &FileWriter) -> Result<Packed> {
        let folder = folder.as_ref();
        let mut files = writer.begin();
        files.add_folder(folder)?;
        let failed = |cause: std::io::Error| Error::in_file(ErrorKind::Io, folder, cause);
        if folder.read_dir().map_err(failed)?.next().is_some() {
            return Err(Error::in_file(
                ErrorKind::Io,
                folder,
                "this folder is not empty",
            ));
        }
        self.pack_into(folder, files)
    }

    fn pack_into(&self, folder: &Path, mut files: PendingFiles) -> Result<Packed> {
        let stem = self
            .path()
            .and_then(Path::file_stem)
            .unwrap_or("scene".as_ref())
            .to_string_lossy();
        let scene = folder.join(format!("{stem}.{SCENE_EXTENSION}"));
        let mut packer = Packer::default();
        let mut copied = Vec::new();
        let top = packer.redirect(self.clone(), &scene, &format!("{ASSETS}/"))?;
        let assets = folder.join(ASSETS);
        while let Some((from, name)) = packer.waiting.pop() {
            let to = assets.join(name);
            files.add_folder(folder_of(&to))?;
            if extension(&from) == SCENE_EXTENSION {
                let options = OpenOptions::default().limits(self.limits());
                let inner = Self::open_with(&from, self.registry().clone(), &options)?;
                add_scene(&mut files, &packer.redirect(inner, &to, "")?, &to)?;
            } else {
                files.add_copy(&from, &to)?;
            }
            copied.push((from, to));
        }
        add_scene(&mut files, &top, &scene)?;
        files.commit()?;
        let models = packer.models.iter();
        let unreached = models.flat_map(|model| model.unreached(self, &assets));
        copied.sort();
        Ok(Packed {
            scene,
            copied,
            unreached: unreached.collect(),
            missing: packer.missing.into_iter().collect(),
        })
    }
}

fn add_scene(files: &mut PendingFiles, doc: &Document, path: &Path) -> Result<()> {
    files.add(path, doc.write_scene(Some(&folder_of(path))).as_bytes())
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
            let name_of = |file: &Path| format!("{folder}/{}", relative_to(shared, file));
            let named = others.iter().map(|other| (other.clone(), name_of(other)));
            let companions: Vec<_> = named.collect();
            self.waiting.extend(companions.iter().cloned());
            self.models.push(Model {
                path: path.into(),
                name: name_of(path),
                companions,
            });
            name_of(path)
        };
        self.waiting.push((path.into(), name.clone()));
        self.names.insert(real, name.clone());
        name
    }

    /// Takes a name that nothing in the pack has yet, with a number before its ending if need be.
    fn free_name(&mut self, stem: &str, ending: &str) -> String {
        let mut name = format!("{stem}{ending}");
        let mut number = 1;
        while !self.taken.insert(folded(&name)) {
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
