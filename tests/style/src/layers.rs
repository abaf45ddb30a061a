//! Finds code that uses a layer above its own.
//!
//! An import is one way to do that. The other is to call a method that a higher layer adds to a type
//! of a lower one, as `eval` adds `evaluate` to `Document`, for which Rust needs no import.

use std::{collections::BTreeSet, path::Path};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::{ImplItem, Item, TraitItem, Type};

/// The source of one file of a layer.
pub struct Source {
    /// What a fault calls it.
    pub name: String,
    /// Its text.
    pub text: String,
}

/// One folder of a crate.
pub struct Layer {
    /// The name of its module.
    pub name: String,
    /// Its files.
    pub sources: Vec<Source>,
}

impl Layer {
    /// The layer that is the folder `name` in `src`.
    pub fn read(src: &Path, name: &str) -> Self {
        let read = |path: &Path| Source {
            name: path.display().to_string(),
            text: std::fs::read_to_string(path).expect("the file can be read"),
        };
        let sources = crate::rust_files(&src.join(name))
            .iter()
            .map(|path| read(path))
            .collect();
        Self {
            name: name.into(),
            sources,
        }
    }

    fn items(&self) -> impl Iterator<Item = Item> {
        self.sources
            .iter()
            .flat_map(|source| syn::parse_file(&source.text).expect("it is Rust").items)
    }

    fn types(&self) -> BTreeSet<String> {
        let name = |item| match item {
            Item::Struct(item) => Some(item.ident.to_string()),
            Item::Enum(item) => Some(item.ident.to_string()),
            _ => None,
        };
        self.items().filter_map(name).collect()
    }

    /// The names of its methods, on the types for which `counts` is true.
    fn methods(&self, counts: impl Fn(&str) -> bool) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for item in self.items() {
            match item {
                Item::Impl(block) if counts(&type_name(&block.self_ty)) => {
                    for item in block.items {
                        if let ImplItem::Fn(method) = item {
                            names.insert(method.sig.ident.to_string());
                        }
                    }
                }
                Item::Trait(declaration) if counts(&declaration.ident.to_string()) => {
                    for item in declaration.items {
                        if let TraitItem::Fn(method) = item {
                            names.insert(method.sig.ident.to_string());
                        }
                    }
                }
                _ => {}
            }
        }
        names
    }
}

fn type_name(of: &Type) -> String {
    match of {
        Type::Path(path) => path
            .path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .unwrap_or_default(),
        _ => String::new(),
    }
}

/// A line for each upward use among `layers`, the lowest of which comes first.
///
/// Methods go by their names alone. `foreign` lists those that types of other crates have as well.
pub fn check(layers: &[Layer], foreign: &[&str]) -> Vec<String> {
    let mut faults = Vec::new();
    for (index, layer) in layers.iter().enumerate() {
        let (usable, above) = layers.split_at(index + 1);
        let types: BTreeSet<String> = usable.iter().flat_map(Layer::types).collect();
        let own: BTreeSet<String> = usable
            .iter()
            .flat_map(|layer| layer.methods(|_| true))
            .collect();
        let added = above
            .iter()
            .flat_map(|layer| layer.methods(|name| types.contains(name)));
        let mut rules = Rules {
            modules: usable.iter().map(|layer| layer.name.as_str()).collect(),
            forbidden_methods: added.filter(|name| !own.contains(name)).collect(),
        };
        rules
            .forbidden_methods
            .retain(|name| !foreign.contains(&name.as_str()));
        for source in &layer.sources {
            // Tests may drive a layer through the whole crate.
            let code = source.text.split("#[cfg(test)]").next().unwrap_or_default();
            let mut found = Vec::new();
            rules.check(code.parse().expect("it is Rust"), &mut found);
            faults.extend(
                found
                    .into_iter()
                    .map(|fault| format!("{}:{fault}", source.name)),
            );
        }
    }
    faults
}

/// What one layer may use.
struct Rules<'a> {
    modules: Vec<&'a str>,
    forbidden_methods: BTreeSet<String>,
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

impl Rules<'_> {
    /// It reads tokens, and so sees into macros too.
    fn check(&self, stream: TokenStream, faults: &mut Vec<String>) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            let line = token.span().start().line;
            match &tokens[index..] {
                [TokenTree::Group(group), ..] => self.check(group.stream(), faults),
                [TokenTree::Ident(start), colon, _, next, ..]
                    if is_punct(colon, ':') && start == "crate" =>
                {
                    for module in first_steps(next) {
                        if !self.modules.contains(&module.as_str()) {
                            faults.push(format!(
                                "{line}: `crate::{module}` is not in this layer or one below"
                            ));
                        }
                    }
                }
                [TokenTree::Ident(start), _, _, TokenTree::Ident(next), ..]
                    if start == "super" && next == "super" =>
                {
                    faults.push(format!("{line}: name the layer from `crate`"));
                }
                [
                    dot,
                    TokenTree::Ident(method),
                    TokenTree::Group(arguments),
                    ..,
                ] if is_punct(dot, '.')
                    && arguments.delimiter() == Delimiter::Parenthesis
                    && self.forbidden_methods.contains(&method.to_string()) =>
                {
                    faults.push(format!("{line}: `{method}` is a method of a layer above"));
                }
                _ => {}
            }
        }
    }
}

/// The first name of a path, or of each path in braces.
fn first_steps(token: &TokenTree) -> Vec<String> {
    let TokenTree::Group(group) = token else {
        return vec![token.to_string()];
    };
    let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
    let paths = tokens.split(|token| is_punct(token, ','));
    paths
        .filter_map(|path| Some(path.first()?.to_string()))
        .collect()
}
