//! The public items of each library, read from rustdoc's JSON.

use std::{collections::HashSet, fs, path::Path};

use public_api::PublicItem;

use crate::{Lines, Listing, Result, cargo, output, root};

/// The traits that the compiler gives a type and that no program relies on.
const INCIDENTAL: [&str; 5] = [
    " Freeze ",
    " Unpin ",
    " UnsafeUnpin ",
    "UnwindSafe ",
    " StructuralPartialEq ",
];

/// The items of each library, under the name of its package.
pub(crate) fn of_libraries() -> Result<Vec<Listing>> {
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
        lists.push(Listing { name, lines });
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
            // The name is the first text in quotes.
            let name = manifest.split('"').nth(1).ok_or("a manifest has no name")?;
            if path.join("src/lib.rs").exists() {
                names.push(name.to_owned());
            }
        }
    }
    Ok(names)
}

/// A line with each path cut to its crate and its item, so that moving an item between private
/// modules changes nothing. The path by which the line's own item is reached stays whole.
fn shortened(line: &str) -> String {
    let mut own_path_is_next = line.starts_with("pub ") || line.starts_with("#[");
    let mut short = String::new();
    for word in line.split_inclusive(|c: char| !c.is_alphanumeric() && !"_:".contains(c)) {
        if !word.contains("::") {
            short.push_str(word);
        } else if own_path_is_next {
            own_path_is_next = false;
            short.push_str(word);
        } else {
            short.push_str(&without_modules(word));
        }
    }
    short
}

/// A path without the modules between its crate and its item. The standard library's lose the crate too.
fn without_modules(path: &str) -> String {
    let steps: Vec<&str> = path.split("::").collect();
    let item = steps
        .iter()
        .position(|step| step.starts_with(char::is_uppercase));
    match item {
        Some(item) if ["core", "alloc", "std"].contains(&steps[0]) => steps[item..].join("::"),
        Some(item) if item > 1 => format!("{}::{}", steps[0], steps[item..].join("::")),
        _ => path.to_owned(),
    }
}

/// The lines to record for the library that rustdoc described in the file `json`.
fn items(json: &Path) -> Result<Lines> {
    let api = public_api::Builder::from_rustdoc_json(json)
        .omit_blanket_impls(true)
        .build()?;
    let trait_impls: HashSet<_> = api
        .items()
        .filter(|item| is_trait_impl(&item.to_string()))
        .map(PublicItem::id)
        .collect();
    let mut lines = Lines::new();
    for item in api.items() {
        let text = item.to_string();
        // The methods of a trait's implementation follow from the trait, but its types do not.
        let is_in_trait_impl = item
            .parent_id()
            .is_some_and(|parent| trait_impls.contains(&parent));
        if is_in_trait_impl && !text.starts_with("pub type") {
            continue;
        }
        let line = shortened(&text);
        if is_promise(&line) {
            lines.insert(line);
        }
    }
    Ok(lines)
}

fn is_trait_impl(line: &str) -> bool {
    line.starts_with("impl") && line.contains(" for ")
}

/// Whether a program could rely on what a line says. Of an inherent `impl`, only the members count.
fn is_promise(line: &str) -> bool {
    if !line.starts_with("impl") {
        return true;
    }
    let is_negative = line.contains(" !");
    let is_incidental = INCIDENTAL.iter().any(|name| line.contains(name));
    is_trait_impl(line) && !is_negative && !is_incidental
}
