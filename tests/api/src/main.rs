//! Compares what the crates and the program offer with the lists in `released`.
//!
//! A line may never leave a list. `--add` records new ones.

use std::{
    collections::{BTreeSet, HashSet},
    error::Error,
    fs,
    path::Path,
    process::{Command, ExitCode},
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Lines = BTreeSet<String>;

const HERE: &str = env!("CARGO_MANIFEST_DIR");

/// The traits that the compiler gives a type and that no program relies on.
const INCIDENTAL: [&str; 5] =
    [" Freeze ", " Unpin ", " UnsafeUnpin ", "UnwindSafe ", " StructuralPartialEq "];

fn cargo(args: &[&str], configure: impl FnOnce(&mut Command)) -> Result<String> {
    let mut command = Command::new(env!("CARGO"));
    configure(command.args(args).current_dir(Path::new(HERE).join("../..")));
    output(&mut command)
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The packages that have a library to publish.
fn libraries() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for folder in ["sdk", "plugins"] {
        for entry in Path::new(HERE).join("../..").join(folder).read_dir()? {
            let path = entry?.path();
            let manifest = fs::read_to_string(path.join("Cargo.toml"))?;
            let name = manifest.split('"').nth(1).ok_or("a manifest has no name")?;
            names.extend(path.join("src/lib.rs").exists().then(|| name.to_owned()));
        }
    }
    Ok(names)
}

/// A line with each path cut to its crate and its item, so that moving an item between private
/// modules changes nothing. The path by which the line's own item is reached stays whole.
fn shortened(line: &str) -> String {
    let mut is_own = line.starts_with("pub ") || line.starts_with("#[");
    let mut shorten = |word: &str| {
        let steps = Vec::from_iter(word.split("::"));
        match steps.iter().position(|step| step.starts_with(char::is_uppercase)) {
            _ if steps.len() < 2 || std::mem::take(&mut is_own) => word.to_owned(),
            Some(item) if ["core", "alloc", "std"].contains(&steps[0]) => steps[item..].join("::"),
            Some(item) if item > 1 => format!("{}::{}", steps[0], steps[item..].join("::")),
            _ => word.to_owned(),
        }
    };
    line.split_inclusive(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
        .map(&mut shorten)
        .collect()
}

fn items(json: &Path) -> Result<Lines> {
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    let is_of_trait = |line: &str| line.starts_with("impl") && line.contains(" for ");
    let of_traits = HashSet::<_>::from_iter(
        api.items().filter(|item| is_of_trait(&item.to_string())).map(|item| item.id()),
    );
    // The methods of a trait's implementation follow from the trait.
    let own = api.items().filter(|item| {
        item.parent_id().is_none_or(|parent| !of_traits.contains(&parent))
            || item.to_string().starts_with("pub type")
    });
    let matters = |line: &String| {
        !line.starts_with("impl")
            || (is_of_trait(line)
                && !line.contains(" !")
                && !INCIDENTAL.iter().any(|name| line.contains(name)))
    };
    Ok(own.map(|item| shortened(&item.to_string())).filter(matters).collect())
}

/// Each command with each of its flags, and each plugin with the type of each of its parameters.
fn program() -> Result<[Lines; 2]> {
    // The build that the tests have already made.
    cargo(&["test", "--workspace", "--no-run", "--locked"], |_| ())?;
    let program = std::env::current_exe()?.with_file_name("maquette");
    let run = |args: &[&str]| {
        output(Command::new(&program).args(args).env_remove("MAQUETTE_PLUGIN_PATH"))
    };
    let (help, mut flags, mut params, mut plugin) =
        (run(&["--help"])?, Lines::new(), Lines::new(), "");
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|&command| command != "help") {
        for line in run(&[command, "-h"])?
            .lines()
            .map(str::trim)
            .filter(|line| line.starts_with(['-', '<', '[']))
        {
            flags.insert(format!("{command} {}", line.split("  ").next().unwrap_or(line)));
        }
    }
    let reference = run(&["plugins", "--markdown"])?;
    for line in reference.lines() {
        match Vec::from_iter(line.split(" | "))[..] {
            [name, kind, .., help] if name.starts_with("| `") => {
                // A range may grow, but each choice must stay.
                let (name, kind) =
                    (name.trim_matches(['|', ' ', '`']), kind.split(',').next().unwrap_or(kind));
                let choices =
                    help.split("<br>`").skip(1).filter_map(|choice| choice.split('`').next());
                params.extend(
                    [kind]
                        .into_iter()
                        .chain(choices)
                        .map(|what| format!("{plugin} {name}: {what}")),
                );
            }
            _ if line.starts_with("`org.") => {
                plugin = line.split('`').nth(1).unwrap_or(line);
                params.insert(plugin.into());
            }
            _ => {}
        }
    }
    Ok([flags, params])
}

/// Returns whether the list is as it must be.
fn compare(name: &str, now: &Lines, adds: bool) -> Result<bool> {
    let path = Path::new(HERE).join(format!("released/{name}.txt"));
    let released =
        Lines::from_iter(fs::read_to_string(&path).unwrap_or_default().lines().map(String::from));
    released.difference(now).for_each(|line| eprintln!("{name}: gone or changed: {line}"));
    if adds {
        fs::write(path, String::from_iter(released.union(now).map(|line| format!("{line}\n"))))?;
    } else {
        now.difference(&released)
            .for_each(|line| eprintln!("{name}: new, and to be recorded with --add: {line}"));
    }
    Ok(if adds { released.is_subset(now) } else { released == *now })
}

fn main() -> Result<ExitCode> {
    let (names, target) = (libraries()?, Path::new(HERE).join("../../target/api"));
    let packages = Vec::from_iter(names.iter().flat_map(|name| ["--package", name]));
    // Rustdoc's JSON is unstable, so `public-api` must be the version that reads this toolchain's.
    cargo(
        &[&["doc", "--no-deps", "--lib", "--locked", "--all-features"][..], &packages].concat(),
        |command| {
            command.env("CARGO_TARGET_DIR", &target).envs([
                ("RUSTC_BOOTSTRAP", "1"),
                ("RUSTDOCFLAGS", "-Z unstable-options --output-format json"),
            ]);
        },
    )?;
    let mut lists =
        Vec::from_iter(["flags", "parameters"].map(String::from).into_iter().zip(program()?));
    for name in names {
        lists.push((
            name.clone(),
            items(&target.join(format!("doc/{}.json", name.replace('-', "_"))))?,
        ));
    }
    let (adds, mut holds) = (std::env::args().any(|arg| arg == "--add"), true);
    for (name, now) in &lists {
        holds &= compare(name, now, adds)?;
    }
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
