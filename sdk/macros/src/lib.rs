//! The macros that the `maquette` crate re-exports and documents.
//!
//! Each macro has a module with an `expand` function. The code that they write names everything by
//! its full path, from `::maquette`. They know no kind of plugin, so a new kind needs no change here.
#![forbid(unsafe_code)]

mod attributes;
mod data;
mod docs;
mod export;
mod field;
mod interface;
mod keys;
mod node;
mod param;
mod param_attribute;
mod plugin;
mod varying;

use proc_macro::TokenStream;
use syn::parse_macro_input;

/// The expansion, or in its place a `compile_error!` that points at the mistake.
fn finish(expanded: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expanded
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

#[allow(missing_docs, reason = "documented where it is re-exported")]
#[proc_macro_derive(Plugin, attributes(plugin, param, scratch))]
pub fn derive_plugin(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input);
    match plugin::expand(&input) {
        Ok(expanded) => expanded.into(),
        Err(error) => plugin::stand_in(&input, error).into(),
    }
}

#[allow(missing_docs, reason = "documented where it is re-exported")]
#[proc_macro_derive(Param, attributes(param, scratch))]
pub fn derive_param(input: TokenStream) -> TokenStream {
    finish(param::expand(&parse_macro_input!(input)))
}

#[allow(missing_docs, reason = "documented where it is re-exported")]
#[proc_macro_derive(Data, attributes(data))]
pub fn derive_data(input: TokenStream) -> TokenStream {
    finish(data::expand(&parse_macro_input!(input)))
}

#[allow(missing_docs, reason = "documented where it is re-exported")]
#[proc_macro_derive(Varying)]
pub fn derive_varying(input: TokenStream) -> TokenStream {
    finish(varying::expand(&parse_macro_input!(input)))
}

#[allow(missing_docs, reason = "documented where it is re-exported")]
#[proc_macro_attribute]
pub fn node(arguments: TokenStream, input: TokenStream) -> TokenStream {
    finish(node::expand(arguments.into(), parse_macro_input!(input)))
}

#[allow(missing_docs, reason = "documented where it is re-exported")]
#[proc_macro]
pub fn export(input: TokenStream) -> TokenStream {
    finish(export::expand(parse_macro_input!(input)))
}

#[allow(missing_docs, reason = "documented where it is re-exported")]
#[proc_macro_attribute]
pub fn interface(arguments: TokenStream, input: TokenStream) -> TokenStream {
    finish(interface::expand(
        arguments.into(),
        &parse_macro_input!(input),
    ))
}
