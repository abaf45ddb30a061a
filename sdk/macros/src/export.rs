//! `export!`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{
    Error, Ident, LitStr, Path, Result, Token, bracketed,
    parse::{Parse, ParseStream},
    punctuated::Punctuated,
    spanned::Spanned,
};

use crate::{keys, plugin::checked_id};

#[derive(Default)]
pub(crate) struct Export {
    id: Option<LitStr>,
    version: Option<LitStr>,
    abi: Option<LitStr>,
    requires: Vec<TokenStream>,
    strings: Vec<TokenStream>,
    /// Each plugin's type, and an expression that registers it.
    plugins: Vec<(Path, TokenStream)>,
}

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
    let (id, _, version) = (
        checked_id(input.parse()?)?,
        input.parse::<Token![=]>()?,
        input.parse::<LitStr>()?,
    );
    Ok(quote!((#id, #version)))
}

/// `"de" = include_str!("de.toml")`
fn string_table(input: ParseStream) -> Result<TokenStream> {
    let (language, _, table) = (
        input.parse::<LitStr>()?,
        input.parse::<Token![=]>()?,
        input.parse::<syn::Expr>()?,
    );
    Ok(quote!((#language, #table)))
}

/// `Bulb as Profile + Other`
fn implementation(input: ParseStream) -> Result<(Path, TokenStream)> {
    let (plugin, _) = (input.parse::<Path>()?, input.parse::<Token![as]>()?);
    let interfaces = Punctuated::<Path, Token![+]>::parse_separated_nonempty(input)?.into_iter();
    let register = quote! {
        ::maquette::__private::Registration::implementations::<#plugin>(::std::vec![#(
            ::maquette::__private::Published::of::<dyn #interfaces>(|plugin, method, args| {
                <dyn #interfaces as ::maquette::Interface>::dispatch(plugin, method, args)
            })
        ),*])
    };
    Ok((plugin, register))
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
            let name = key.to_string();
            if !keys::EXPORT.has(&name) && !keys::EXPORT_KINDS.has(&name) {
                let all = [keys::EXPORT_KINDS.listed, keys::EXPORT.listed].concat();
                return Err(Error::new_spanned(
                    key,
                    format!("expected one of: {}", all.join(", ")),
                ));
            }
            match name.as_str() {
                "id" => export.id = Some(checked_id(input.parse()?)?),
                "version" => export.version = Some(input.parse()?),
                "abi" => export.abi = Some(input.parse()?),
                "requires" => export.requires.extend(list(input, requirement)?),
                "strings" => export.strings.extend(list(input, string_table)?),
                "implementations" => export.plugins.extend(list(input, implementation)?),
                _ => {
                    for plugin in list(input, Path::parse)? {
                        let register = quote_spanned! {plugin.span()=>
                            ::maquette::__private::Registration::#key::<#plugin>()
                        };
                        export.plugins.push((plugin, register));
                    }
                }
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(export)
    }
}

pub(crate) fn expand(
    Export {
        id,
        version,
        abi,
        requires,
        strings,
        plugins,
    }: Export,
) -> Result<TokenStream> {
    let id = match (id, plugins.first()) {
        (Some(id), _) => quote!(#id),
        (None, Some((first, _))) => quote!(<#first as ::maquette::Plugin>::ID),
        (None, None) => {
            return Err(Error::new(
                Span::call_site(),
                "list a plugin: `generators: [Diamond]`",
            ));
        }
    };
    let version = version.map_or(
        quote!(::core::env!("CARGO_PKG_VERSION")),
        |version| quote!(#version),
    );
    let abi = abi.map_or(quote!(None), |abi| quote!(Some(#abi)));
    let plugins = plugins.iter().map(|(_, register)| register);
    Ok(quote! {
        /// The plugins of this crate, for a host that links it.
        pub static MODULE: ::maquette::Module = ::maquette::Module::new(|| {
            ::maquette::__private::Definition {
                id: #id,
                version: #version,
                abi: #abi,
                requires: &[#(#requires),*],
                strings: &[#(#strings),*],
                plugins: ::std::vec![#(#plugins),*],
            }
        });

        const _: () = {
            #[::maquette::__private::linkme::distributed_slice(::maquette::__private::MODULES)]
            #[linkme(crate = ::maquette::__private::linkme)]
            static EXPORTED: &::maquette::Module = &MODULE;
        };
    })
}
