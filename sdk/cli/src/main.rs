//! The `maquette` program.
#![forbid(unsafe_code)]
// `eprintln!` panics if stderr is closed, and `report::say` does not.
#![warn(clippy::print_stderr)]

mod commands;
mod environment;
mod frames;
mod grouping;
mod interrupt;
mod json;
mod picture;
mod report;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use commands::{check, convert, farm, info, new, pack, plugins, render, run, subdivide};
use environment::{Environment, GlobalArgs};
use interrupt::Ending;
use report::Failure;

/// Renders, converts and inspects 3D scenes, with the plugins that they use.
#[derive(Parser)]
#[command(name = "maquette", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalArgs,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    Convert(convert::Args),
    Subdivide(subdivide::Args),
    Info(info::Args),
    Plugins(plugins::Args),
    Run(run::Args),
    Pack(pack::Args),
    Farm(farm::Args),
    New(new::Args),
    Check(check::Args),
}

fn execute(Cli { command, global }: Cli) -> Result<(), Failure> {
    let opens_a_file = !matches!(
        command,
        Command::Plugins(_) | Command::New(_) | Command::Check(_)
    );
    let exports = matches!(
        command,
        Command::Convert(_) | Command::Subdivide(_) | Command::Run(_)
    );
    let overwrites = exports || matches!(command, Command::Render(_) | Command::Farm(_));
    global.apply(opens_a_file, exports, overwrites)?;
    interrupt::handle(match command {
        Command::Render(_) => Ending::Status,
        _ => Ending::Signal,
    });
    let environment = || Environment::new(&global);
    match command {
        Command::Render(args) => args.execute(&global),
        Command::Convert(args) => args.execute(&environment()?),
        Command::Subdivide(args) => args.execute(&environment()?),
        Command::Info(args) => args.execute(&environment()?),
        Command::Plugins(args) => {
            args.execute(&environment()?, global.lang.as_deref().unwrap_or("en"))
        }
        Command::Run(args) => args.execute(&environment()?),
        Command::Pack(args) => args.execute(&environment()?),
        Command::Farm(args) => args.execute(&global),
        Command::New(args) => args.execute(),
        Command::Check(args) => args.execute(&global),
    }
}

fn main() -> ExitCode {
    let result = execute(Cli::parse());
    // A write that an interrupt stopped has failed, but it is for the interrupt to end the program.
    let _held = interrupt::right_to_end();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            let status = failure.exit();
            interrupt::deliver_deferred();
            status
        }
    }
}
