use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    sync::mpsc::{Receiver, sync_channel},
    time::{Duration, Instant},
};

use notify::{RecommendedWatcher, Watcher as _};

use crate::{
    Registry, Result,
    file::{Stamp, full_path, stamp},
    is_library,
};

/// How long files must stay as they are before a change is reported, so that it is likely whole.
const SETTLE: Duration = Duration::from_millis(25);
/// How often to look even without word from the system, which has none for a folder that is made
/// anew, or for one on a network.
const LOOK_AGAIN: Duration = Duration::from_millis(250);

/// Tells when files change, and reloads the plugins among them.
///
/// ```no_run
/// # use std::time::Duration;
/// # use maquette_host::{Watcher, prelude::*};
/// # let mut doc = Document::new(Registry::new());
/// let mut registry = Registry::new();
/// let mut watcher = Watcher::new();
/// watcher.watch("gem/target/release");
/// for error in registry.load(["gem/target/release"]) {
///     eprintln!("{error}");
/// }
///
/// // Once a frame:
/// for (library, result) in watcher.reload(&mut registry, Duration::ZERO) {
///     match result {
///         Ok(()) => doc.set_registry(registry.clone()),
///         Err(error) => eprintln!("{error}"),
///     }
/// }
/// ```
pub struct Watcher {
    /// Its events only say when to look. What has changed is found by comparing stamps.
    system: Option<RecommendedWatcher>,
    events: Receiver<()>,
    paths: BTreeSet<PathBuf>,
    reported: BTreeMap<PathBuf, Stamp>,
    /// A state that differs from the reported one, and since when it has held.
    settling: Option<(BTreeMap<PathBuf, Stamp>, Instant)>,
    looked: Instant,
    /// The libraries whose latest build was refused.
    refused: BTreeSet<PathBuf>,
}

impl Watcher {
    /// A watcher of nothing.
    pub fn new() -> Self {
        let (sender, events) = sync_channel(1);
        let wake = move |event: notify::Result<notify::Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                // A full channel has the news already.
                let _ = sender.try_send(());
            }
        };
        let (system, looked) = (notify::recommended_watcher(wake).ok(), Instant::now());
        Self {
            system,
            events,
            paths: BTreeSet::new(),
            reported: BTreeMap::new(),
            settling: None,
            refused: BTreeSet::new(),
            looked,
        }
    }

    /// Watches a file, or the libraries in a folder, from now on. It need not exist yet.
    pub fn watch(&mut self, path: impl AsRef<Path>) {
        let path = full_path(path.as_ref());
        if self.paths.insert(path.clone()) {
            self.subscribe(&path);
            stamps(&path)
                .into_iter()
                .for_each(|(file, stamp)| _ = self.reported.entry(file).or_insert(stamp));
        }
    }

    /// The full paths of the files that changed, came or went; none if `timeout` passes first.
    pub fn wait(&mut self, timeout: Duration) -> Vec<PathBuf> {
        let start = Instant::now();
        let mut woken = self.events.try_recv().is_ok();
        loop {
            let pause = if self.settling.is_some() {
                SETTLE
            } else {
                LOOK_AGAIN
            };
            if woken || self.looked.elapsed() >= pause {
                let changed = self.look();
                if !changed.is_empty() {
                    return changed;
                }
            }
            let Some(left) = timeout.checked_sub(start.elapsed()) else {
                return Vec::new();
            };
            let pause = if self.settling.is_some() {
                SETTLE
            } else {
                LOOK_AGAIN
            };
            woken = match self.system {
                Some(_) => self.events.recv_timeout(left.min(pause)).is_ok(),
                None => {
                    std::thread::sleep(left.min(pause));
                    false
                }
            };
        }
    }

    /// Waits as [`wait`](Self::wait) does, and [reloads](Registry::reload) each library that was
    /// written. Returns every file that changed, with an error for a library that was refused.
    pub fn reload(
        &mut self,
        registry: &mut Registry,
        timeout: Duration,
    ) -> Vec<(PathBuf, Result<()>)> {
        let is_loaded = |registry: &Registry, file: &Path| {
            registry.modules().any(|m| m.library() == Some(file))
        };
        let mut results = Vec::new();
        for file in self.wait(timeout) {
            if !is_library(&file) && !is_loaded(registry, &file) {
                results.push((file, Ok(())));
            } else if file.exists() {
                // One that is gone is being rebuilt. The old one serves until then.
                let result = registry.reload([&file]);
                _ = if result.is_ok() {
                    self.refused.remove(&file)
                } else {
                    self.refused.insert(file.clone())
                };
                results.push((file, result));
            }
        }
        if results.iter().any(|(file, _)| is_library(file)) {
            // New builds may only work together, and one may be what another was waiting for.
            let together = Vec::from_iter(
                self.refused
                    .iter()
                    .filter(|file| is_loaded(registry, file))
                    .cloned(),
            );
            let unloaded = self
                .reported
                .keys()
                .filter(|file| is_library(file) && !is_loaded(registry, file));
            let singles = Vec::from_iter(unloaded.chain(&together).map(|file| vec![file.clone()]));
            for batch in [together]
                .into_iter()
                .chain(singles)
                .filter(|batch| !batch.is_empty())
            {
                let was_just_tried =
                    matches!((&batch[..], &results[..]), ([only], [(file, _)]) if only == file);
                let is_waiting = batch
                    .iter()
                    .all(|file| self.refused.contains(file) || !is_loaded(registry, file));
                if is_waiting && !was_just_tried && registry.reload(&batch).is_ok() {
                    self.refused.retain(|file| !batch.contains(file));
                    results.retain(|(file, _)| !batch.contains(file));
                    results.extend(batch.into_iter().map(|file| (file, Ok(()))));
                }
            }
        }
        results
    }

    fn look(&mut self) -> Vec<PathBuf> {
        self.looked = Instant::now();
        let now: BTreeMap<PathBuf, Stamp> =
            self.paths.iter().flat_map(|path| stamps(path)).collect();
        match self.settling.take() {
            _ if now == self.reported => {}
            Some((seen, since)) if seen == now && since.elapsed() < SETTLE => {
                self.settling = Some((seen, since))
            }
            Some((seen, _)) if seen == now => {
                let old = std::mem::replace(&mut self.reported, now);
                self.paths
                    .clone()
                    .iter()
                    .for_each(|path| self.subscribe(path));
                let files: BTreeSet<&PathBuf> = old.keys().chain(self.reported.keys()).collect();
                return files
                    .into_iter()
                    .filter(|&f| old.get(f) != self.reported.get(f))
                    .cloned()
                    .collect();
            }
            _ => self.settling = Some((now, self.looked)),
        }
        Vec::new()
    }

    /// A file's folder is watched, since editors and linkers replace files rather than change them.
    fn subscribe(&mut self, path: &Path) {
        let folder = if path.is_dir() {
            Some(path)
        } else {
            path.parent()
        };
        if let Some((system, folder)) = self.system.as_mut().zip(folder) {
            // If this fails, looking again finds the change a little later.
            let _ = system.watch(folder, notify::RecursiveMode::NonRecursive);
        }
    }
}

impl Default for Watcher {
    fn default() -> Self {
        Self::new()
    }
}

fn stamps(path: &Path) -> Vec<(PathBuf, Stamp)> {
    let files = match path.read_dir() {
        Ok(entries) => entries
            .flatten()
            .map(|entry| full_path(&entry.path()))
            .filter(|f| is_library(f))
            .collect(),
        Err(_) => vec![path.to_owned()],
    };
    files
        .into_iter()
        .map(|file| (file.clone(), stamp(&file)))
        .filter(|(_, stamp)| stamp.is_some())
        .collect()
}
