//! `maquette subdivide`: replaces every object's control cage with its subdivided mesh, or times that.

use std::{hint::black_box, path::PathBuf, time::Instant};

use clap::{
    ArgGroup,
    builder::{PossibleValuesParser, TypedValueParser},
};
use maquette::{
    NodeSpec,
    mesh::{Boundary, PolyMesh, Refiner, Scheme, SubdivisionOptions, UvMode},
};
use maquette_host::{Snapshot, prelude::Result};

use crate::{Environment, Failure, report};

/// Subdivides every mesh of a file.
#[derive(clap::Args)]
#[command(group = ArgGroup::new("result").required(true))]
pub(crate) struct Args {
    /// The file to read.
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write.
    #[arg(short, long, value_name = "OUT", group = "result")]
    output: Option<PathBuf>,
    /// Writes no file, but prints the milliseconds that the points take at first and again.
    #[arg(long, group = "result")]
    time: bool,
    /// How often to subdivide.
    #[arg(long, value_name = "N", default_value = "2")]
    levels: u32,
    /// How new points are placed.
    #[arg(long, default_value = "catmull-clark", value_parser = one_of(Scheme::ALL, Scheme::name))]
    scheme: Scheme,
    /// Moves the points onto the limit surface.
    #[arg(long)]
    limit: bool,
    /// What happens at open borders; as the file says, or else edge-and-corner.
    #[arg(long, value_parser = one_of(Boundary::ALL, Boundary::name))]
    boundary: Option<Boundary>,
    /// How texture coordinates are smoothed; as the file says, or else pin-corners.
    #[arg(long, value_parser = one_of(UvMode::ALL, UvMode::name))]
    uv: Option<UvMode>,
}

/// Parses one of `choices` by its name, and lists the names in `--help`.
fn one_of<T: Copy + Send + Sync>(
    choices: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().copied().map(name)).try_map(move |given| {
        choices
            .iter()
            .copied()
            .find(|&choice| name(choice) == given)
            .ok_or("no such choice")
    })
}

impl Args {
    pub(crate) fn execute(self, environment: &Environment) -> Result<(), Failure> {
        let mut doc = environment.open(&self.input, None)?;
        let scene = report::evaluate(&mut doc)?;
        let Some(output) = &self.output else {
            return self.time(&scene);
        };
        let command = NodeSpec::new("org.maquette.subdivide-all")
            .set("levels", self.levels)
            .set("scheme", self.scheme)
            .set("limit", self.limit)
            .set("boundary", self.boundary.map_or("", Boundary::name))
            .set("uv", self.uv.map_or("", UvMode::name));
        doc.run(command)?;
        environment.save(&mut doc, output)
    }

    /// Times the subdivision of every object that is shown on its own.
    fn time(&self, scene: &Snapshot) -> Result<(), Failure> {
        let options = SubdivisionOptions::default()
            .levels(self.levels)
            .scheme(self.scheme)
            .boundary(self.boundary)
            .uv(self.uv)
            .limit(self.limit)
            .max_faces(scene.limits().faces);
        let mut cages = Vec::new();
        for object in scene.objects().filter(|object| !object.is_input()) {
            if let Some(geometry) = object.geometry() {
                cages.push(geometry.merged(scene.limits())?.mesh);
            }
        }
        time(&cages, &options)
    }
}

fn median(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Prints how long it takes to refine the topology and the points, and then the points alone.
fn time(cages: &[PolyMesh], options: &SubdivisionOptions) -> Result<(), Failure> {
    const RUNS: usize = 7;
    let mut first = [0.0; RUNS];
    let mut again = [0.0; RUNS];
    for (first, again) in first.iter_mut().zip(&mut again) {
        for cage in cages {
            let start = Instant::now();
            let refiner = Refiner::new(cage, options)?;
            black_box(refiner.refine_points(cage.points())?);
            let middle = Instant::now();
            black_box(refiner.refine_points(cage.points())?);
            *again += middle.elapsed().as_secs_f64() * 1e3;
            *first += (middle - start).as_secs_f64() * 1e3;
        }
    }
    let first = median(&mut first);
    let again = median(&mut again);
    report::output(&format!("first_ms {first:.2} again_ms {again:.2}"))
}
