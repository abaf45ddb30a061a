//! `#[derive(Data)]`: structs become maps, and variants their name or a map of one entry.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, FieldsNamed, Result, ext::IdentExt};

use crate::{attributes, docs, keys};

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let conversions = match &input.data {
        Data::Enum(data) => Conversions::of_enum(data)?,
        Data::Struct(data) => Conversions::of_struct(&data.fields)?,
        Data::Union(_) => return Err(Error::new_spanned(input, "a union is not plain data")),
    };
    Ok(conversions.implement_for(input))
}

/// The bodies of the two functions that convert a type to and from a `Value`.
pub(crate) struct Conversions {
    /// The body of `ToValue::to_value`, which sees `self`.
    pub write: TokenStream,
    /// The body of `FromValue::from_value`, which sees `value`.
    pub read: TokenStream,
}

impl Conversions {
    fn of_struct(fields: &Fields) -> Result<Self> {
        let Shape {
            pattern,
            write,
            read,
        } = shape(fields)?;
        Ok(Self {
            write: quote!({ let Self #pattern = self; #write }),
            read: quote!(Ok(Self #read)),
        })
    }

    pub(crate) fn of_enum(data: &DataEnum) -> Result<Self> {
        let mut names = Vec::new();
        let mut write_arms = Vec::new();
        let mut read_arms = Vec::new();
        for variant in &data.variants {
            let ident = &variant.ident;
            let name = docs::variant_name(ident);
            let Shape {
                pattern,
                write,
                read,
            } = shape(&variant.fields)?;
            write_arms
                .push(quote!(Self::#ident #pattern => ::maquette::Value::variant(#name, #write)));
            read_arms.push(quote!(#name => Ok(Self::#ident #read)));
            names.push(name);
        }
        Ok(Self {
            write: quote!(match self { #(#write_arms,)* }),
            read: quote! {
                let (name, value) = value.as_variant()?;
                match name {
                    #(#read_arms,)*
                    _ => Err(::maquette::__private::unknown("choice", name, [#(#names),*])),
                }
            },
        })
    }

    /// `ToValue` and `FromValue` for the type that `input` declares.
    pub(crate) fn implement_for(&self, input: &DeriveInput) -> TokenStream {
        let Self { write, read } = self;
        let name = &input.ident;
        let (generics, arguments, bounds) = input.generics.split_for_impl();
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
}

/// The code that depends on the fields of a struct or of a variant.
struct Shape {
    /// What follows the name in a pattern that binds every field.
    pattern: TokenStream,
    /// An expression that makes a `Value` of those bindings.
    write: TokenStream,
    /// What follows the name in an expression that reads every field from `value`.
    read: TokenStream,
}

fn shape(fields: &Fields) -> Result<Shape> {
    match fields {
        Fields::Named(fields) => named_shape(fields),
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

fn named_shape(fields: &FieldsNamed) -> Result<Shape> {
    let mut patterns = Vec::new();
    let mut writes = Vec::new();
    let mut reads = Vec::new();
    for field in &fields.named {
        let getter = if has_default(field)? {
            quote!(field_or_default)
        } else {
            quote!(field)
        };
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

/// Whether a field is marked `#[data(default)]`, which is the only key that the attribute has.
fn has_default(field: &syn::Field) -> Result<bool> {
    let mut has_default = false;
    for attribute in attributes::named(&field.attrs, "data") {
        attribute.parse_nested_meta(|meta| {
            keys::DATA.key_of(&meta)?;
            has_default = true;
            Ok(())
        })?;
    }
    Ok(has_default)
}
