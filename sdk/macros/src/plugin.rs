//! `#[derive(Plugin)]`: the struct's fields become parameters, and `#[plugin(…)]` gives its constants.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, LitInt, LitStr, Result};

use crate::{attributes, docs, keys, param};

/// All that the `#[plugin(…)]` attributes of a struct say.
struct PluginAttribute {
    id: LitStr,
    label: String,
    version: u32,
    needs: Vec<LitStr>,
}

impl PluginAttribute {
    fn parse(input: &DeriveInput) -> Result<Self> {
        let mut id = None;
        let mut label = docs::label(&input.ident);
        let mut version = 1;
        let mut needs = Vec::new();
        for attribute in attributes::named(&input.attrs, "plugin") {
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
        let Some(id) = id else {
            let example = docs::variant_name(&input.ident).replace('_', "-");
            let message = format!("add an id: `#[plugin(id = \"org.example.{example}\")]`");
            return Err(Error::new_spanned(&input.ident, message));
        };
        Ok(Self {
            id,
            label,
            version,
            needs,
        })
    }
}

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let Data::Struct(data) = &input.data else {
        return Err(Error::new_spanned(name, "a plugin is a struct"));
    };
    let PluginAttribute {
        id,
        label,
        version,
        needs,
    } = PluginAttribute::parse(input)?;
    let params = param::params(input, &data.fields)?;
    let help = docs::help(&input.attrs);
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
                Hooks {
                    message: Probe::<Self>::MESSAGE,
                    migrate: Probe::<Self>::MIGRATE,
                    describe: Probe::<Self>::DESCRIBE,
                    drive: Probe::<Self>::DRIVE,
                }
            }
        }
    })
}

/// The error, and beside it an implementation of `Plugin` that ignores the attributes. Without that,
/// every use of the struct as a plugin would be reported too, and would bury the real mistake.
pub(crate) fn stand_in(input: &DeriveInput, error: Error) -> TokenStream {
    let mut plain = input.clone();
    plain.attrs = vec![syn::parse_quote!(#[plugin(id = "org.example.mistake")])];
    if let Data::Struct(data) = &mut plain.data {
        for field in &mut data.fields {
            field
                .attrs
                .retain(|attribute| !attribute.path().is_ident("param"));
        }
    }
    let mut code = error.into_compile_error();
    code.extend(expand(&plain).unwrap_or_default());
    code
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
