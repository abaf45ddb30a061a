//! `maquette farm`: writes a job for a render farm, in which each task calls `maquette render`.

mod parameters;

use std::{
    collections::BTreeSet,
    ops::RangeInclusive,
    path::{Component, Path, PathBuf},
};

use heck::ToUpperCamelCase;
use maquette_host::Document;
use parameters::{Parameters, job_path};
use serde_json::{Value as Json, json};

use crate::{
    Environment, Failure, GlobalArgs,
    environment::Flag,
    frames, json,
    picture::{self, PictureArgs},
    report,
};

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
        if let Some(file) = pictures.ancestors().skip(1).find(|folder| folder.is_file()) {
            return Err(format!(
                "{}: this is a file, not a folder for pictures",
                file.display()
            )
            .into());
        }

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
        warn_of_absolute_assets(&doc)?;
        warn_of_installed_libraries(&doc, global);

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
        let Some(name) = pictures.file_name().unwrap_or_default().to_str() else {
            return Err(format!("{}: a job's paths must be Unicode", pictures.display()).into());
        };
        let file = parameters.text(
            "OutputName",
            name,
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

/// A scheduler maps the paths of a job to those of each worker, but not the paths within a scene.
fn warn_of_absolute_assets(doc: &Document) -> Result<(), Failure> {
    let assets = doc.assets()?;
    let mut names = assets.iter().map(|(_, asset)| asset.as_str());
    if let Some(name) = names.find(|name| Path::new(name).is_absolute()) {
        report::warn(format_args!(
            "the scene has absolute paths, such as {name}, which no scheduler maps to those of a worker"
        ));
    }
    Ok(())
}

/// The job takes along the libraries that `--plugins` names, but not those that are installed here.
fn warn_of_installed_libraries(doc: &Document, global: &GlobalArgs) {
    let used: BTreeSet<&str> = doc.nodes().map(|node| node.type_id()).collect();
    let given = global.given_plugins().iter();
    let given: Vec<PathBuf> = given.flat_map(|path| job_path(path)).collect();
    let is_given = |library: PathBuf| given.iter().any(|path| library.starts_with(path));
    for module in doc.registry().modules() {
        let mut plugins = module.info().plugins.iter();
        if let Some(library) = module.library()
            && !job_path(library).is_ok_and(is_given)
            && plugins.any(|plugin| used.contains(plugin.id.as_str()))
        {
            report::warn(format_args!(
                "the scene needs {}; install it on every worker, or name it with --plugins",
                library.display()
            ));
        }
    }
}
