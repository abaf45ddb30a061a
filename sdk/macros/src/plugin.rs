//! `#[derive(Plugin)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, LitInt, LitStr, Result};

use crate::{docs, keys, param};

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let Data::Struct(data) = &input.data else {
        return Err(Error::new_spanned(name, "a plugin is a struct"));
    };
    let mut id = None;
    let mut label = docs::label(name);
    let mut version = 1u32;
    let mut needs: Vec<LitStr> = Vec::new();
    for attribute in input
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("plugin"))
    {
        attribute.parse_nested_meta(|meta| {
            match keys::PLUGIN.key_of(&meta)?.to_string().as_str() {
                "id" => id = Some(checked_id(meta.value()?.parse()?)?),
                "label" => label = meta.value()?.parse::<LitStr>()?.value(),
                "version" => version = meta.value()?.parse::<LitInt>()?.base10_parse()?,
                "needs" => needs.push(checked_feature(meta.value()?.parse()?)?),
                _ => return Err(keys::PLUGIN.refuse(&meta)),
            }
            Ok(())
        })?;
    }
    let id = id.ok_or_else(|| {
        let example = docs::variant_name(name).replace('_', "-");
        Error::new_spanned(
            name,
            format!("add an id: `#[plugin(id = \"org.example.{example}\")]`"),
        )
    })?;
    let (params, help) = (
        param::params(input, &data.fields)?,
        docs::help(&input.attrs),
    );
    Ok(quote! {
        #params

        #[automatically_derived]
        impl ::maquette::Plugin for #name {
            const ID: &'static str = #id;
            const LABEL: &'static str = #label;
            const HELP: &'static str = #help;
            const VERSION: u32 = #version;
            const NEEDS: &'static [&'static str] = &[#(#needs),*];

            fn hooks() -> ::maquette::__private::Hooks<Self> {
                #[allow(unused_imports)]
                use ::maquette::__private::{Absent as _, Hooks, Probe};
                Hooks { message: Probe::<Self>::MESSAGE, migrate: Probe::<Self>::MIGRATE, describe: Probe::<Self>::DESCRIBE, drive: Probe::<Self>::DRIVE }
            }
        }
    })
}

/// The error, beside an implementation that keeps every use of the plugin from adding one of its own.
pub(crate) fn stand_in(input: &DeriveInput, error: Error) -> TokenStream {
    let mut plain = input.clone();
    plain.attrs = vec![syn::parse_quote!(#[plugin(id = "org.example.mistake")])];
    if let Data::Struct(data) = &mut plain.data {
        data.fields.iter_mut().for_each(|field| {
            field
                .attrs
                .retain(|attribute| !attribute.path().is_ident("param"))
        });
    }
    TokenStream::from_iter([
        error.into_compile_error(),
        expand(&plain).unwrap_or_default(),
    ])
}

/// The host checks ids too, for the sake of plugins in other languages; here the author learns of
/// a bad one from the compiler.
pub(crate) fn checked_id(id: LitStr) -> Result<LitStr> {
    let text = id.value();
    let allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_' | '.');
    if text.contains('.') && text.chars().all(allowed) && !text.split('.').any(str::is_empty) {
        return Ok(id);
    }
    let message = "an id is a reverse domain in lower case, such as `org.example.diamond`";
    Err(Error::new_spanned(id, message))
}

/// A feature may be one that only a later release knows, so only its form is checked.
fn checked_feature(feature: LitStr) -> Result<LitStr> {
    let text = feature.value();
    if text.contains('.') && !text.contains([' ', ',']) {
        return Ok(feature);
    }
    let message = "name one feature, such as `request.measure`; repeat `needs` for several";
    Err(Error::new_spanned(feature, message))
}
