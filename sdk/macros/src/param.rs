//! `#[derive(Param)]`: an enum becomes a choice, and a struct a group.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, LitStr, Result, Variant};

use crate::{attributes, data::Conversions, docs, field::Field, keys};

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    match &input.data {
        Data::Enum(data) => expand_choice(input, data),
        Data::Struct(data) => expand_group(input, &data.fields),
        Data::Union(_) => Err(Error::new_spanned(input, "a union is not a parameter")),
    }
}

fn expand_choice(input: &DeriveInput, data: &DataEnum) -> Result<TokenStream> {
    let choices: Vec<_> = data.variants.iter().map(choice).collect::<Result<_>>()?;
    let param_type = quote!(::maquette::ParamType::Choice(::std::vec![#(#choices),*]));
    let mut code = Conversions::of_enum(data)?.implement_for(input);
    code.extend(implement_param(input, param_type));
    Ok(code)
}

fn expand_group(input: &DeriveInput, fields: &Fields) -> Result<TokenStream> {
    let description = quote!(<Self as ::maquette::Params>::description());
    let param_type = quote!(::maquette::ParamType::Group(#description));
    let mut code = params(input, fields)?;
    code.extend(implement_param(input, param_type));
    Ok(code)
}

fn implement_param(input: &DeriveInput, param_type: TokenStream) -> TokenStream {
    let name = &input.ident;
    quote! {
        #[automatically_derived]
        impl ::maquette::Param for #name {
            fn param_type() -> ::maquette::ParamType { #param_type }
        }
    }
}

/// An expression for the `Choice` that describes one variant.
fn choice(variant: &Variant) -> Result<TokenStream> {
    if !matches!(variant.fields, Fields::Unit) {
        return Err(Error::new_spanned(
            &variant.fields,
            "a choice cannot hold fields",
        ));
    }
    let mut label = docs::label(&variant.ident);
    for attribute in attributes::named(&variant.attrs, "param") {
        attribute.parse_nested_meta(|meta| {
            keys::CHOICE.key_of(&meta)?;
            label = meta.value()?.parse::<LitStr>()?.value();
            Ok(())
        })?;
    }
    let name = docs::variant_name(&variant.ident);
    let help = docs::help(&variant.attrs);
    Ok(quote!(::maquette::Choice::new(#name, #label, #help)))
}

/// `Default`, `Params`, `ToValue` and `FromValue` for a struct of parameters.
pub(crate) fn params(input: &DeriveInput, fields: &Fields) -> Result<TokenStream> {
    if !input.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &input.generics,
            "parameters cannot be generic",
        ));
    }
    let fields: Vec<Field> = fields.iter().map(Field::parse).collect::<Result<_>>()?;
    let all_idents = fields.iter().map(|field| field.ident);
    let defaults = fields.iter().map(Field::default);

    let params: Vec<&Field> = fields.iter().filter(|field| !field.is_scratch).collect();
    let idents: Vec<_> = params.iter().map(|field| field.ident).collect();
    let names: Vec<_> = params.iter().map(|field| &field.name).collect();
    let infos = params.iter().map(|field| field.info());

    let conversions = Conversions {
        write: quote! {
            ::maquette::Value::map([#((#names, ::maquette::ToValue::to_value(&self.#idents))),*])
        },
        read: quote! {
            let mut params = <Self as ::core::default::Default>::default();
            ::maquette::Params::assign(&mut params, value)?;
            Ok(params)
        },
    };
    let conversions = conversions.implement_for(input);
    let name = &input.ident;
    Ok(quote! {
        #conversions

        #[automatically_derived]
        impl ::core::default::Default for #name {
            fn default() -> Self {
                Self { #(#all_idents: #defaults),* }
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
