//! `export!`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{
    Error, Ident, LitStr, Path, Result, Token, bracketed,
    parse::{Parse, ParseStream},
    spanned::Spanned,
};

use crate::plugin::checked_id;

const KINDS: &[&str] = &["generators", "tags", "shaders", "commands", "importers", "exporters"];

#[derive(Default)]
pub(crate) struct Export {
    id: Option<LitStr>,
    /// Each plugin's type, and an expression that registers it.
    plugins: Vec<(Path, TokenStream)>,
}

fn list<T>(input: ParseStream, item: fn(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    let items;
    bracketed!(items in input);
    Ok(items.parse_terminated(item, Token![,])?.into_iter().collect())
}

impl Parse for Export {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut export = Self::default();
        while !input.is_empty() {
            let key: Ident = input.parse()?;
            input.parse::<Token![:]>()?;
            match key.to_string().as_str() {
                "id" => export.id = Some(checked_id(input.parse()?)?),
                kind if KINDS.contains(&kind) => {
                    for plugin in list(input, Path::parse)? {
                        let register = quote_spanned! {plugin.span()=>
                            ::maquette::__private::Registration::#key::<#plugin>()
                        };
                        export.plugins.push((plugin, register));
                    }
                }
                _ => {
                    let message = format!("expected `id` or one of: {}", KINDS.join(", "));
                    return Err(Error::new_spanned(key, message));
                }
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(export)
    }
}

pub(crate) fn expand(export: Export) -> Result<TokenStream> {
    let id = match (&export.id, export.plugins.first()) {
        (Some(id), _) => quote!(#id),
        (None, Some((first, _))) => quote!(<#first as ::maquette::Plugin>::ID),
        (None, None) => {
            return Err(Error::new(Span::call_site(), "list a plugin: `generators: [Diamond]`"));
        }
    };
    let plugins = export.plugins.iter().map(|(_, register)| register);
    Ok(quote! {
        /// The plugins of this crate, for a host that links it.
        pub static MODULE: ::maquette::Module = ::maquette::Module::new(|| {
            ::maquette::__private::Definition {
                id: #id,
                version: ::core::env!("CARGO_PKG_VERSION"),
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
