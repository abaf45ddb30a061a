//! `maquette subdivide`: replaces every object's control cage with its subdivided mesh, or times that.

use std::{hint::black_box, path::PathBuf, time::Instant};

use clap::{
    ArgGroup,
    builder::{PossibleValuesParser, TypedValueParser},
};
use maquette::{
    Branch, NodeId, basic,
    mesh::{Boundary, PolyMesh, Refiner, Scheme, SubdivisionOptions, UvMode},
};
use maquette_host::{Error, ErrorKind, Transaction, prelude::Result};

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
        let options = SubdivisionOptions::default()
            .levels(self.levels)
            .scheme(self.scheme)
            .boundary(self.boundary)
            .uv(self.uv)
            .limit(self.limit)
            .max_faces(doc.limits().faces);
        let mut cages = Vec::new();
        for object in scene.objects().filter(|object| !object.is_input()) {
            if let Some(geometry) = object.geometry() {
                cages.push((object, basic::Mesh::from_geometry(geometry, doc.limits())?));
            }
        }
        let Some(output) = &self.output else {
            let meshes: Vec<_> = cages.iter().map(|(_, cage)| &cage.mesh).collect();
            return time(&meshes, &options);
        };
        let options = options.normals(true);
        doc.transact("Subdivide", |tx| {
            for (object, mut cage) in cages {
                let named =
                    |cause| Error::new(ErrorKind::Limit, format!("{:?}: {cause}", object.name()));
                cage.mesh = cage.mesh.subdivide(&options).map_err(named)?;
                bake(tx, object.id(), cage)?;
            }
            Ok(())
        })?;
        environment.save(&mut doc, output)
    }
}

/// Turns an object into `mesh`. Its tags, deformers and inputs are removed, since the mesh holds what they gave.
fn bake(tx: &mut Transaction, object: NodeId, mesh: basic::Mesh) -> Result<()> {
    let node = tx.node(object)?;
    let deforms = |child: &maquette_host::NodeRef| {
        child
            .plugin()
            .is_some_and(|plugin| plugin.info().kind == maquette::PluginKind::Deformer)
    };
    let spent = node.list(Branch::Tags).chain(
        node.children()
            .filter(|child| node.takes_children() || deforms(child)),
    );
    let spent: Vec<_> = spent.map(|node| node.id()).collect();
    for id in spent {
        tx.remove(id)?;
    }
    tx.convert(object, mesh)
}

fn median(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Prints how long it takes to refine the topology and the points, and then the points alone.
fn time(cages: &[&PolyMesh], options: &SubdivisionOptions) -> Result<(), Failure> {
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
