//! [`Watcher`]: telling when files change, and reloading the libraries among them.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    sync::{
        Mutex,
        mpsc::{Receiver, sync_channel},
    },
    time::{Duration, Instant},
};

use notify::{RecommendedWatcher, Watcher as _};

use super::{Registry, is_library};
use crate::base::{FileStamp, Result, full_path, lock, stamp};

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
    /// The mutex only makes the watcher `Sync`.
    events: Mutex<Receiver<()>>,
    paths: BTreeSet<PathBuf>,
    reported: Stamps,
    settling: Option<Settling>,
    looked: Instant,
    /// The libraries whose latest build was refused.
    refused: BTreeSet<PathBuf>,
}

/// The files that are there, as they are.
type Stamps = BTreeMap<PathBuf, FileStamp>;

/// A state that differs from the reported one, and since when it has held.
struct Settling {
    stamps: Stamps,
    since: Instant,
}

/// A file that changed, and whether it was taken.
type Outcome = (PathBuf, Result<()>);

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
        Self {
            system: notify::recommended_watcher(wake).ok(),
            events: Mutex::new(events),
            paths: BTreeSet::new(),
            reported: BTreeMap::new(),
            settling: None,
            refused: BTreeSet::new(),
            looked: Instant::now(),
        }
    }

    /// Watches a file, or the libraries in a folder, from now on. It need not exist yet.
    pub fn watch(&mut self, path: impl AsRef<Path>) {
        let path = full_path(path.as_ref());
        if self.paths.insert(path.clone()) {
            self.subscribe(&path);
            for (file, stamp) in stamps(&path) {
                self.reported.entry(file).or_insert(stamp);
            }
        }
    }

    /// The full paths of the files that changed, came or went; none if `timeout` passes first.
    pub fn wait(&mut self, timeout: Duration) -> Vec<PathBuf> {
        let start = Instant::now();
        let mut woken = lock(&self.events).try_recv().is_ok();
        loop {
            if woken || self.looked.elapsed() >= self.pause() {
                let changed = self.look();
                if !changed.is_empty() {
                    return changed;
                }
            }
            let Some(left) = timeout.checked_sub(start.elapsed()) else {
                return Vec::new();
            };
            let pause = left.min(self.pause());
            if self.system.is_some() {
                woken = lock(&self.events).recv_timeout(pause).is_ok();
            } else {
                std::thread::sleep(pause);
                woken = false;
            }
        }
    }

    /// How long to wait before looking again.
    fn pause(&self) -> Duration {
        if self.settling.is_some() {
            SETTLE
        } else {
            LOOK_AGAIN
        }
    }

    /// Waits as [`wait`](Self::wait) does, and [reloads](Registry::reload) each library that was
    /// written. Returns every file that changed, with an error for a library that was refused.
    pub fn reload(
        &mut self,
        registry: &mut Registry,
        timeout: Duration,
    ) -> Vec<(PathBuf, Result<()>)> {
        let mut results = Vec::new();
        for file in self.wait(timeout) {
            if !is_library(&file) && !is_loaded(registry, &file) {
                results.push((file, Ok(())));
            } else if file.exists() {
                // One that is gone is being rebuilt. The old one serves until then.
                let result = registry.reload([&file]);
                if result.is_ok() {
                    self.refused.remove(&file);
                } else {
                    self.refused.insert(file.clone());
                }
                results.push((file, result));
            }
        }
        if results.iter().any(|(file, _)| is_library(file)) {
            self.retry_refused(registry, &mut results);
        }
        results
    }

    /// Tries the libraries again that are still waiting. New builds may only work together, and one
    /// may be what another was waiting for.
    fn retry_refused(&mut self, registry: &mut Registry, results: &mut Vec<Outcome>) {
        let rebuilt: Vec<PathBuf> = self
            .refused
            .iter()
            .filter(|file| is_loaded(registry, file))
            .cloned()
            .collect();
        let unloaded = self
            .reported
            .keys()
            .filter(|file| is_library(file) && !is_loaded(registry, file));
        let mut batches: Vec<Vec<PathBuf>> = unloaded
            .chain(&rebuilt)
            .map(|file| vec![file.clone()])
            .collect();
        if !rebuilt.is_empty() {
            batches.insert(0, rebuilt);
        }
        for batch in batches {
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

    /// The files that changed, once they have stayed the same for a while.
    fn look(&mut self) -> Vec<PathBuf> {
        self.looked = Instant::now();
        let now: Stamps = self.paths.iter().flat_map(|path| stamps(path)).collect();
        let settling = self.settling.take();
        if now == self.reported {
            return Vec::new();
        }
        let since = match settling {
            Some(settling) if settling.stamps == now => {
                if settling.since.elapsed() >= SETTLE {
                    return self.report(now);
                }
                settling.since
            }
            _ => self.looked,
        };
        self.settling = Some(Settling { stamps: now, since });
        Vec::new()
    }

    /// Takes `now` as known, and returns the files in which it differs from what was.
    fn report(&mut self, now: Stamps) -> Vec<PathBuf> {
        let old = std::mem::replace(&mut self.reported, now);
        // A folder may have been made anew.
        for path in self.paths.clone() {
            self.subscribe(&path);
        }
        let files: BTreeSet<&PathBuf> = old.keys().chain(self.reported.keys()).collect();
        files
            .into_iter()
            .filter(|&file| old.get(file) != self.reported.get(file))
            .cloned()
            .collect()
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

fn is_loaded(registry: &Registry, file: &Path) -> bool {
    registry
        .modules()
        .any(|module| module.library() == Some(file))
}

/// Those of a file, or of the libraries in a folder.
fn stamps(path: &Path) -> Stamps {
    let files = match path.read_dir() {
        Ok(entries) => {
            let files = entries.flatten().map(|entry| full_path(&entry.path()));
            files.filter(|file| is_library(file)).collect()
        }
        Err(_) => vec![path.to_owned()],
    };
    files
        .into_iter()
        .filter_map(|file| Some((file.clone(), stamp(&file)?)))
        .collect()
}
