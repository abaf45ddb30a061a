//! `maquette farm`: writes a job for a render farm, in which each task calls `maquette render`.

use std::{
    collections::BTreeSet,
    ops::RangeInclusive,
    path::{Component, Path, PathBuf},
};

use heck::ToUpperCamelCase;
use maquette_host::Document;
use serde_json::{Value as Json, json};

use crate::{
    Environment, Failure, GlobalArgs,
    environment::Flag,
    frames, json,
    picture::{self, PictureArgs},
    report,
};

/// The longest text that a job's parameter can hold.
const LONGEST: usize = 1024;

/// The most parameters that a job can have.
const MAX_PARAMETERS: usize = 50;

/// Writes an Open Job Description template that renders one frame in each task.
///
/// The paths and the flags given here become the defaults of the job's parameters.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A scene, or any other file that can be read.
    file: PathBuf,
    /// The frames to render.
    #[arg(long, value_name = "A-B", value_parser = frames::range, allow_hyphen_values = true)]
    frames: RangeInclusive<i64>,
    /// The template to write: .yaml or .json.
    #[arg(short, long, value_name = "JOB")]
    output: PathBuf,
    /// The pictures that the tasks write; frames/NAME.####.exr beside the template by default.
    #[arg(long, value_name = "OUT")]
    pictures: Option<PathBuf>,
    #[command(flatten)]
    picture: PictureArgs,
}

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
fn job_path(path: &Path) -> std::io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if path.is_file() => Ok(real_folder(folder)?.join(name)),
        _ => real_folder(&path),
    }
}

/// The parameters of a job. What a user typed is only ever a default, which no scheduler expands.
struct Parameters {
    all: Vec<Json>,
    /// The template's folder, as an absolute path.
    folder: PathBuf,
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

    fn text(&mut self, name: &str, default: &str, help: &str) -> Result<String, Failure> {
        self.add(name, default, json!({"description": help}))
    }

    /// A scheduler copies what flows in and out, and maps its path on each worker.
    fn path(&mut self, name: &str, path: &Path, flow: &str, help: &str) -> Result<String, Failure> {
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

impl Args {
    pub(crate) fn execute(self, global: &GlobalArgs) -> Result<(), Failure> {
        let encode = self.encoder()?;
        let folder = self.template_folder()?;
        let stem = self.file.file_stem().unwrap_or_default().to_string_lossy();
        let pictures = self
            .pictures
            .clone()
            .unwrap_or_else(|| folder.join(format!("frames/{stem}.####.exr")));
        picture::check_name(&pictures)?;

        // A mistake is cheaper to find here than in every task.
        let mut doc = Environment::new(global)?.open(&self.file, Some(*self.frames.start()))?;
        let scene = report::evaluate(&mut doc)?;
        let settings = self.picture.settings(&doc);
        maquette_render::check(&scene, &self.picture.options(&doc, &settings)?)?;
        let writer = global.writer().protect(doc.inputs());
        let first_picture = frames::numbered(&pictures, *self.frames.start(), true);
        writer.check(first_picture).map_err(report::unwritten)?;

        let mut parameters = Parameters {
            all: Vec::new(),
            folder,
        };
        let name: String = stem.chars().filter(|c| !c.is_control()).take(100).collect();
        let name = parameters.text("Name", &format!("Render {name}"), "The name of the job.")?;
        let range = format!("{}-{}", self.frames.start(), self.frames.end());
        let range = parameters.text(
            "Frames",
            &range,
            "The frames to render, such as 1-48 or 1-48:2,60.",
        )?;
        let command = parameters.text("Maquette", "maquette", "The program on the workers.")?;
        let args = self.task_args(global, &pictures, &mut parameters)?;
        self.add_assets(&doc, &mut parameters)?;

        let frame = json!({"name": "Frame", "type": "INT", "range": range});
        let action = json!({
            "command": command,
            "args": args,
            "cancelation": {"mode": "NOTIFY_THEN_TERMINATE"},
        });
        let job = json!({
            "specificationVersion": "jobtemplate-2023-09",
            "name": name,
            "parameterDefinitions": parameters.all,
            "steps": [{
                "name": "Render",
                "parameterSpace": {"taskParameterDefinitions": [frame]},
                "script": {"actions": {"onRun": action}},
            }],
        });
        writer
            .write(&self.output, encode(&job).as_bytes())
            .map_err(report::unwritten)
    }

    /// What turns the job into text of the format that the template's extension names.
    fn encoder(&self) -> Result<fn(&Json) -> String, Failure> {
        let extension = self.output.extension().unwrap_or_default();
        match extension.to_string_lossy().to_lowercase().as_str() {
            "yaml" | "yml" => Ok(json::to_yaml),
            "json" => Ok(|job| format!("{job:#}\n")),
            _ => Err(Failure::Usage(format!(
                "{}: a template's name must end in .yaml or .json",
                self.output.display()
            ))),
        }
    }

    fn template_folder(&self) -> Result<PathBuf, Failure> {
        let template = std::path::absolute(&self.output)?;
        let folder = template.parent().unwrap_or(Path::new(""));
        folder.canonicalize().map_err(|_| {
            format!(
                "{}: there is no folder {}",
                self.output.display(),
                folder.display()
            )
            .into()
        })
    }

    /// The arguments of `maquette` in each task. Every value in them is a parameter of the job.
    fn task_args(
        &self,
        global: &GlobalArgs,
        pictures: &Path,
        parameters: &mut Parameters,
    ) -> Result<Vec<String>, Failure> {
        let scene = parameters.path("Scene", &self.file, "IN", "The file to render.")?;
        let folder = std::path::absolute(pictures)?.with_file_name("");
        let folder = parameters.path("OutputFolder", &folder, "OUT", "Where the pictures go.")?;
        let file = parameters.text(
            "OutputName",
            &pictures.file_name().unwrap_or_default().to_string_lossy(),
            "Their name, with # for the digits of the frame.",
        )?;
        let mut args = vec![
            "render".into(),
            "--frames={{Task.Param.Frame}}".into(),
            format!("--output={folder}/{file}"),
        ];
        for Flag { name, value } in self.picture.given().into_iter().chain(global.given()) {
            let help = format!("The value of --{name}.");
            let reference = parameters.text(&name.to_upper_camel_case(), &value, &help)?;
            args.push(format!("--{name}={reference}"));
        }
        for path in global.given_plugins() {
            let help = "A plugin library, or a folder of them.";
            let reference = parameters.path("Plugins", path, "IN", help)?;
            args.push(format!("--plugins={reference}"));
        }
        if global.force {
            args.push("--force".into());
        }
        args.extend(["--".into(), scene]);
        Ok(args)
    }

    /// Names the folder of the scene's assets, so that a scheduler which copies files takes them along.
    fn add_assets(&self, doc: &Document, parameters: &mut Parameters) -> Result<(), Failure> {
        // Other frames may read files that the first one does not.
        let mut files = doc.files_in_use();
        files.extend(doc.assets()?.iter().map(|(_, asset)| doc.resolve(asset)));
        let scene = self.file.canonicalize()?;
        let mut inside = Vec::new();
        let mut outside = BTreeSet::new();
        for file in files {
            let Some(real) = file.canonicalize().ok().filter(|real| *real != scene) else {
                continue;
            };
            if !real.starts_with(&parameters.folder) {
                outside.insert(real);
                continue;
            }
            inside.push(real);
            // A worker looks for it under the name that the scene has, which may lead through a link.
            let is_direct = !file.components().any(|part| part == Component::ParentDir);
            let named = if is_direct { file } else { job_path(&file)? };
            if named.starts_with(&parameters.folder) {
                inside.push(named);
            }
        }
        if let Some(file) = outside.first() {
            report::warn(format_args!(
                "{} assets, such as {}, are outside the template's folder, and workers must find them by themselves; `maquette pack` gathers them",
                outside.len(),
                file.display()
            ));
        }
        let holds_all = |path: &&Path| inside.iter().all(|file| file.starts_with(path));
        if let Some(first) = inside.first()
            && let Some(shared) = first.ancestors().find(holds_all)
        {
            parameters.path("Assets", shared, "IN", "What the scene reads.")?;
        }
        Ok(())
    }
}
