//! The public items of each library, read from rustdoc's JSON.

use std::{collections::HashSet, fs, path::Path};

use crate::{Lines, Result, cargo, output, root};

/// The traits that the compiler gives a type and that no program relies on.
const INCIDENTAL: [&str; 5] = [
    " Freeze ",
    " Unpin ",
    " UnsafeUnpin ",
    "UnwindSafe ",
    " StructuralPartialEq ",
];

/// The name of each library, with its items.
pub(crate) fn of_libraries() -> Result<Vec<(String, Lines)>> {
    let names = libraries()?;
    let target = root().join("target/api");
    let mut document = cargo(&["doc", "--no-deps", "--lib", "--locked", "--all-features"]);
    for name in &names {
        document.args(["--package", name]);
    }
    // Rustdoc's JSON is unstable, so `public-api` must be the version that reads this toolchain's.
    document.env("CARGO_TARGET_DIR", &target);
    document.env("RUSTC_BOOTSTRAP", "1");
    document.env("RUSTDOCFLAGS", "-Z unstable-options --output-format json");
    output(&mut document)?;

    let mut lists = Vec::new();
    for name in names {
        let lines = items(&target.join(format!("doc/{}.json", name.replace('-', "_"))))?;
        lists.push((name, lines));
    }
    Ok(lists)
}

/// The packages that have a library to publish.
fn libraries() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for folder in ["sdk", "plugins"] {
        for entry in root().join(folder).read_dir()? {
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
        match steps
            .iter()
            .position(|step| step.starts_with(char::is_uppercase))
        {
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
    let api = public_api::Builder::from_rustdoc_json(json)
        .omit_blanket_impls(true)
        .build()?;
    let is_of_trait = |line: &str| line.starts_with("impl") && line.contains(" for ");
    let of_traits = HashSet::<_>::from_iter(
        api.items()
            .filter(|item| is_of_trait(&item.to_string()))
            .map(|item| item.id()),
    );
    // The methods of a trait's implementation follow from the trait.
    let own = api.items().filter(|item| {
        item.parent_id()
            .is_none_or(|parent| !of_traits.contains(&parent))
            || item.to_string().starts_with("pub type")
    });
    let matters = |line: &String| {
        !line.starts_with("impl")
            || (is_of_trait(line)
                && !line.contains(" !")
                && !INCIDENTAL.iter().any(|name| line.contains(name)))
    };
    Ok(own
        .map(|item| shortened(&item.to_string()))
        .filter(matters)
        .collect())
}
