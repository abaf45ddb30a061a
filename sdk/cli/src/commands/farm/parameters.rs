//! The parameters of a job, within the limits that Open Job Description 2023-09 sets.

use std::path::{Component, Path, PathBuf};

use serde_json::{Value as Json, json};

use crate::{Failure, report};

/// The longest text that a job's parameter can hold.
const LONGEST: usize = 1024;

/// The most parameters that a job can have.
const MAX_PARAMETERS: usize = 50;

/// The absolute path of a folder, without links or `..`. Its last parts need not exist yet.
fn real_folder(folder: &Path) -> std::io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for component in std::path::absolute(folder)?.components() {
        if component == Component::ParentDir {
            real.pop();
        } else {
            real.push(component);
        }
        // On Windows, a drive without its root would stand for the working directory.
        if real.has_root() {
            real = real.canonicalize().unwrap_or(real);
        }
    }
    Ok(real)
}

/// The same for a file or a folder. A file that is a link keeps its name, because its assets and its
/// format follow from that name and not from the target's.
pub(super) fn job_path(path: &Path) -> std::io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if path.is_file() => Ok(real_folder(folder)?.join(name)),
        _ => real_folder(&path),
    }
}

/// The parameters of a job. What a user typed is only ever a default, which no scheduler expands.
pub(super) struct Parameters {
    pub all: Vec<Json>,
    /// The template's folder, as an absolute path.
    pub folder: PathBuf,
}

impl Parameters {
    /// Returns the reference to the new parameter.
    fn add(&mut self, name: &str, default: &str, mut definition: Json) -> Result<String, Failure> {
        if default.chars().count() > LONGEST {
            return Err(
                format!("{name}: a job's parameter can hold at most {LONGEST} characters").into(),
            );
        }
        if self.all.len() == MAX_PARAMETERS {
            return Err(format!(
                "a job can have at most {MAX_PARAMETERS} parameters, and each flag takes one; \
                 apply the --set flags with `maquette convert` first"
            )
            .into());
        }
        let is_free = |name: &String| self.all.iter().all(|known| known["name"] != **name);
        let name = std::iter::once(name.into())
            .chain((2..).map(|number| format!("{name}{number}")))
            .find(is_free)
            .unwrap_or_default();
        let mut parameter = json!({"name": name, "type": "STRING", "default": default});
        if let Some(all) = parameter.as_object_mut()
            && let Some(more) = definition.as_object_mut()
        {
            all.append(more);
        }
        self.all.push(parameter);
        Ok(format!("{{{{Param.{name}}}}}"))
    }

    pub(super) fn text(
        &mut self,
        name: &str,
        default: &str,
        help: &str,
    ) -> Result<String, Failure> {
        self.add(name, default, json!({"description": help}))
    }

    /// A scheduler copies what flows in and out, and maps its path on each worker.
    pub(super) fn path(
        &mut self,
        name: &str,
        path: &Path,
        flow: &str,
        help: &str,
    ) -> Result<String, Failure> {
        let path = job_path(path)?;
        let kind = if path.is_file() { "FILE" } else { "DIRECTORY" };
        let inside = path.strip_prefix(&self.folder).ok();
        let Some(text) = inside.unwrap_or(&path).to_str() else {
            return Err(format!("{}: a job's paths must be Unicode", path.display()).into());
        };
        if inside.is_none() {
            // The default of a path may not lead out of the template's folder, but that of a text may.
            report::warn(format_args!(
                "{text} is outside the template's folder, so every worker must have it at this very path"
            ));
            return self.text(name, text, help);
        }
        let text = if text.is_empty() {
            ".".into()
        } else {
            text.replace(std::path::MAIN_SEPARATOR, "/")
        };
        let definition = json!({
            "type": "PATH",
            "objectType": kind,
            "dataFlow": flow,
            "description": help,
        });
        self.add(name, &text, definition)
    }
}
