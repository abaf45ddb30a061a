//! `export!`: the static `MODULE` of a crate, which the linker adds to the library's list of modules.
//!
//! A key that this macro does not know is taken for a kind of plugin, and becomes a call of the
//! function of `Registration` that has the same name. The table of kinds refuses one that is misspelt.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{
    Error, Ident, LitStr, Path, Result, Token, bracketed,
    parse::{Parse, ParseStream},
    punctuated::Punctuated,
    token::Bracket,
};

use crate::{keys, plugin::checked_id};

/// The arguments of `export!`.
#[derive(Default)]
pub(crate) struct Export {
    id: Option<LitStr>,
    version: Option<LitStr>,
    abi: Option<LitStr>,
    requires: Vec<TokenStream>,
    strings: Vec<TokenStream>,
    /// The type of the plugin that is listed first.
    first_plugin: Option<Path>,
    /// For each key that lists plugins, an expression for a `Vec` of their `Registration`s.
    lists: Vec<TokenStream>,
}

struct ExportedPlugin {
    /// The plugin's type.
    path: Path,
    /// An expression for its `Registration`.
    registration: TokenStream,
}

/// `[item, item, …]`
fn list<T>(input: ParseStream, item: fn(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    let items;
    bracketed!(items in input);
    Ok(items
        .parse_terminated(item, Token![,])?
        .into_iter()
        .collect())
}

/// `"org.example.base" = "1.2"`
fn requirement(input: ParseStream) -> Result<TokenStream> {
    let id = checked_id(input.parse()?)?;
    input.parse::<Token![=]>()?;
    let version: LitStr = input.parse()?;
    Ok(quote!((#id, #version)))
}

/// `"de" = include_str!("de.toml")`
fn string_table(input: ParseStream) -> Result<TokenStream> {
    let language: LitStr = input.parse()?;
    input.parse::<Token![=]>()?;
    let table: syn::Expr = input.parse()?;
    Ok(quote!((#language, #table)))
}

/// `Bulb as Profile + Other`
fn implementation(input: ParseStream) -> Result<ExportedPlugin> {
    let path: Path = input.parse()?;
    input.parse::<Token![as]>()?;
    let interfaces = Punctuated::<Path, Token![+]>::parse_separated_nonempty(input)?.into_iter();
    let registration = quote! {
        ::maquette::__private::Registration::implementations::<#path>(::std::vec![#(
            ::maquette::__private::Published::of::<dyn #interfaces>(|plugin, method, args| {
                <dyn #interfaces as ::maquette::Interface>::dispatch(plugin, method, args)
            })
        ),*])
    };
    Ok(ExportedPlugin { path, registration })
}

impl Parse for Export {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut export = Self::default();
        while !input.is_empty() {
            let key: Ident = input.parse()?;
            if input.parse::<Token![:]>().is_err() {
                return Err(Error::new_spanned(
                    &key,
                    format!("list plugins by kind, such as `generators: [{key}]`"),
                ));
            }
            export.parse_value(&key, input)?;
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(export)
    }
}

impl Export {
    /// Reads what follows `key:`.
    fn parse_value(&mut self, key: &Ident, input: ParseStream) -> Result<()> {
        let name = key.to_string();
        if !keys::EXPORT.has(&name) {
            return self.parse_plugins(key, input);
        }
        match name.as_str() {
            "id" => self.id = Some(checked_id(input.parse()?)?),
            "version" => self.version = Some(input.parse()?),
            "abi" => self.abi = Some(input.parse()?),
            "requires" => self.requires.extend(list(input, requirement)?),
            "strings" => self.strings.extend(list(input, string_table)?),
            "implementations" => self.add_plugins(key, list(input, implementation)?),
            _ => return Err(unexpected_key(key)),
        }
        Ok(())
    }

    /// Reads the list of the plugins of one kind, such as that after `generators:`.
    fn parse_plugins(&mut self, key: &Ident, input: ParseStream) -> Result<()> {
        if !input.peek(Bracket) {
            return Err(unexpected_key(key));
        }
        let mut plugins = Vec::new();
        for path in list(input, Path::parse)? {
            let registration = quote!(::maquette::__private::Registration::#key::<#path>());
            plugins.push(ExportedPlugin { path, registration });
        }
        self.add_plugins(key, plugins);
        Ok(())
    }

    fn add_plugins(&mut self, key: &Ident, plugins: Vec<ExportedPlugin>) {
        if self.first_plugin.is_none() {
            self.first_plugin = plugins.first().map(|plugin| plugin.path.clone());
        }
        let name = key.to_string();
        let registrations = plugins.iter().map(|plugin| &plugin.registration);
        let registrations = quote!(::std::vec![#(#registrations),*]);
        // With this span, the error for a misspelt kind points at the key.
        self.lists.push(quote_spanned! {key.span()=>
            ::maquette::__plugins_of_kind!(#name, #registrations)
        });
    }

    /// An expression for the module's id, which is that of its first plugin unless it is given.
    fn module_id(&self) -> Result<TokenStream> {
        if let Some(id) = &self.id {
            return Ok(quote!(#id));
        }
        let Some(path) = &self.first_plugin else {
            let message = "list a plugin: `generators: [Diamond]`";
            return Err(Error::new(Span::call_site(), message));
        };
        Ok(quote!(<#path as ::maquette::Plugin>::ID))
    }
}

fn unexpected_key(key: &Ident) -> Error {
    let others = keys::EXPORT.listed.join(", ");
    let message =
        format!("expected a list of plugins, such as `generators: [Diamond]`, or one of: {others}");
    Error::new_spanned(key, message)
}

pub(crate) fn expand(export: Export) -> Result<TokenStream> {
    let id = export.module_id()?;
    let version = match export.version {
        Some(version) => quote!(#version),
        None => quote!(::core::env!("CARGO_PKG_VERSION")),
    };
    let abi = match export.abi {
        Some(abi) => quote!(Some(#abi)),
        None => quote!(None),
    };
    let requires = export.requires;
    let strings = export.strings;
    let lists = export.lists;
    Ok(quote! {
        /// The plugins of this crate, for a host that links it.
        pub static MODULE: ::maquette::Module = ::maquette::Module::new(|| {
            let mut plugins = ::std::vec::Vec::new();
            #(plugins.append(&mut #lists);)*
            ::maquette::__private::Definition {
                id: #id,
                version: #version,
                abi: #abi,
                requires: &[#(#requires),*],
                strings: &[#(#strings),*],
                plugins,
            }
        });

        const _: () = {
            #[::maquette::__private::linkme::distributed_slice(::maquette::__private::MODULES)]
            #[linkme(crate = ::maquette::__private::linkme)]
            static EXPORTED: &::maquette::Module = &MODULE;
        };
    })
}
