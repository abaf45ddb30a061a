//! `#[derive(Data)]`: structs become maps, and variants their name or a map of one entry.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, FieldsNamed, Result, ext::IdentExt};

use crate::{docs, keys};

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let (write, read) = match &input.data {
        Data::Enum(data) => variants(data)?,
        Data::Struct(data) => {
            let Shape {
                pattern,
                write,
                read,
            } = shape(&data.fields)?;
            (
                quote!({ let Self #pattern = self; #write }),
                quote!(Ok(Self #read)),
            )
        }
        Data::Union(_) => return Err(Error::new_spanned(input, "a union is not plain data")),
    };
    Ok(conversions(input, write, read))
}

/// `ToValue` with the body `write`, and `FromValue` with the body `read`, which sees `value`.
pub(crate) fn conversions(
    input: &DeriveInput,
    write: TokenStream,
    read: TokenStream,
) -> TokenStream {
    let (name, (generics, arguments, bounds)) = (&input.ident, input.generics.split_for_impl());
    quote! {
        #[automatically_derived]
        impl #generics ::maquette::ToValue for #name #arguments #bounds {
            fn to_value(&self) -> ::maquette::Value { #write }
        }

        #[automatically_derived]
        impl #generics ::maquette::FromValue for #name #arguments #bounds {
            #[allow(unused_variables)]
            fn from_value(value: &::maquette::Value) -> ::maquette::Result<Self> { #read }
        }
    }
}

struct Shape {
    pattern: TokenStream,
    write: TokenStream,
    read: TokenStream,
}

fn shape(fields: &Fields) -> Result<Shape> {
    match fields {
        Fields::Named(fields) => named(fields),
        Fields::Unit => Ok(Shape {
            pattern: quote!(),
            write: quote!(::maquette::Value::None),
            read: quote!(),
        }),
        Fields::Unnamed(fields) if fields.unnamed.len() == 1 => Ok(Shape {
            pattern: quote!((inner)),
            write: quote!(::maquette::ToValue::to_value(inner)),
            read: quote!((::maquette::FromValue::from_value(value)?)),
        }),
        Fields::Unnamed(_) => Err(Error::new_spanned(fields, "give these fields names")),
    }
}

fn named(fields: &FieldsNamed) -> Result<Shape> {
    let (mut patterns, mut writes, mut reads) = (Vec::new(), Vec::new(), Vec::new());
    for field in &fields.named {
        let mut getter = quote!(field);
        for attribute in field
            .attrs
            .iter()
            .filter(|attribute| attribute.path().is_ident("data"))
        {
            attribute.parse_nested_meta(|meta| {
                keys::DATA.key_of(&meta)?;
                getter = quote!(field_or_default);
                Ok(())
            })?;
        }
        let ident = field.ident.as_ref().expect("the fields are named");
        let key = ident.unraw().to_string();
        patterns.push(ident);
        writes.push(quote!((#key, ::maquette::ToValue::to_value(#ident))));
        reads.push(quote!(#ident: value.#getter(#key)?));
    }
    Ok(Shape {
        pattern: quote!({ #(#patterns),* }),
        write: quote!(::maquette::Value::map([#(#writes),*])),
        read: quote!({ #(#reads),* }),
    })
}

pub(crate) fn variants(data: &DataEnum) -> Result<(TokenStream, TokenStream)> {
    let (mut names, mut writes, mut reads) = (Vec::new(), Vec::new(), Vec::new());
    for variant in &data.variants {
        let (ident, name) = (&variant.ident, docs::variant_name(&variant.ident));
        let Shape {
            pattern,
            write,
            read,
        } = shape(&variant.fields)?;
        writes.push(quote!(Self::#ident #pattern => ::maquette::Value::variant(#name, #write)));
        reads.push(quote!(#name => Ok(Self::#ident #read)));
        names.push(name);
    }
    let read = quote! {
        let (name, value) = value.as_variant()?;
        match name {
            #(#reads,)*
            _ => Err(::maquette::__private::unknown("choice", name, [#(#names),*])),
        }
    };
    Ok((quote!(match self { #(#writes,)* }), read))
}
