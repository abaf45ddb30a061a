//! `#[derive(Param)]`: an enum becomes a choice, and a struct a group.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, LitStr, Result};

use crate::{data, docs, field::Field, keys};

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let (conversions, kind) = match &input.data {
        Data::Enum(data) => choice(input, data)?,
        Data::Struct(data) => {
            let group = quote!(<Self as ::maquette::Params>::description());
            (
                params(input, &data.fields)?,
                quote!(::maquette::ParamType::Group(#group)),
            )
        }
        Data::Union(_) => return Err(Error::new_spanned(input, "a union is not a parameter")),
    };
    let name = &input.ident;
    Ok(quote! {
        #conversions

        #[automatically_derived]
        impl ::maquette::Param for #name {
            fn param_type() -> ::maquette::ParamType { #kind }
        }
    })
}

fn choice(input: &DeriveInput, data: &DataEnum) -> Result<(TokenStream, TokenStream)> {
    let mut choices = Vec::new();
    for variant in &data.variants {
        if !matches!(variant.fields, Fields::Unit) {
            return Err(Error::new_spanned(
                &variant.fields,
                "a choice cannot hold fields",
            ));
        }
        let mut label = docs::label(&variant.ident);
        for attribute in variant
            .attrs
            .iter()
            .filter(|attribute| attribute.path().is_ident("param"))
        {
            attribute.parse_nested_meta(|meta| {
                keys::CHOICE.key_of(&meta)?;
                label = meta.value()?.parse::<LitStr>()?.value();
                Ok(())
            })?;
        }
        let (name, help) = (
            docs::variant_name(&variant.ident),
            docs::help(&variant.attrs),
        );
        choices.push(quote!(::maquette::Choice::new(#name, #label, #help)));
    }
    let (write, read) = data::variants(data)?;
    let kind = quote!(::maquette::ParamType::Choice(::std::vec![#(#choices),*]));
    Ok((data::conversions(input, write, read), kind))
}

/// `Default`, `Params`, `ToValue` and `FromValue` for a struct of parameters.
pub(crate) fn params(input: &DeriveInput, fields: &Fields) -> Result<TokenStream> {
    if !input.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &input.generics,
            "parameters cannot be generic",
        ));
    }
    let fields = fields
        .iter()
        .map(Field::parse)
        .collect::<Result<Vec<_>>>()?;
    let (all, defaults) = (
        fields.iter().map(|field| field.ident),
        fields.iter().map(Field::default),
    );
    let params = || fields.iter().filter(|field| !field.scratch);
    let (idents, names): (Vec<_>, Vec<_>) =
        params().map(|field| (field.ident, &field.name)).unzip();
    let infos = params().map(Field::info);
    let conversions = data::conversions(
        input,
        quote!(::maquette::Value::map([#((#names, ::maquette::ToValue::to_value(&self.#idents))),*])),
        quote! {
            let mut params = <Self as ::core::default::Default>::default();
            ::maquette::Params::assign(&mut params, value)?;
            Ok(params)
        },
    );
    let name = &input.ident;
    Ok(quote! {
        #conversions

        #[automatically_derived]
        impl ::core::default::Default for #name {
            fn default() -> Self {
                Self { #(#all: #defaults),* }
            }
        }

        #[automatically_derived]
        #[allow(unused_variables)]
        impl ::maquette::Params for #name {
            fn description() -> ::maquette::Description {
                let defaults = <Self as ::core::default::Default>::default();
                ::maquette::Description::new(::std::vec![#(#infos),*])
            }

            fn assign(&mut self, values: &::maquette::Value) -> ::maquette::Result<()> {
                #(::maquette::__private::assign(&mut self.#idents, values, #names)?;)*
                Ok(())
            }
        }
    })
}
