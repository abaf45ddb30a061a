//! One field of a plugin or a parameter group: its default, and the code that describes it.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Error, Expr, Ident, Lit, Result, Type, ext::IdentExt, spanned::Spanned};

use crate::{attributes, docs, param_attribute::ParamAttribute};

pub(crate) struct Field<'a> {
    pub ident: &'a Ident,
    /// The name under which its value is stored.
    pub name: String,
    /// Whether the field is a cache and not a parameter.
    pub is_scratch: bool,
    ty: &'a Type,
    help: String,
    attribute: ParamAttribute<'a>,
}

impl<'a> Field<'a> {
    pub(crate) fn parse(field: &'a syn::Field) -> Result<Self> {
        let Some(ident) = &field.ident else {
            return Err(Error::new_spanned(
                field,
                "a parameter needs a name: use named fields",
            ));
        };
        let is_scratch = attributes::named(&field.attrs, "scratch").next().is_some();
        if is_scratch && let Some(attribute) = attributes::named(&field.attrs, "param").next() {
            return Err(Error::new_spanned(
                attribute,
                "a `#[scratch]` field is no parameter",
            ));
        }
        Ok(Self {
            ident,
            name: ident.unraw().to_string(),
            is_scratch,
            ty: &field.ty,
            help: docs::help(&field.attrs),
            attribute: ParamAttribute::parse(field)?,
        })
    }

    /// An expression for the field's default value.
    pub(crate) fn default(&self) -> TokenStream {
        match &self.attribute.default {
            None => quote_spanned!(self.ty.span()=> ::core::default::Default::default()),
            Some(value) if needs_conversion(value) => {
                quote_spanned!(value.span()=> ::core::convert::From::from(#value))
            }
            Some(value) => quote!(#value),
        }
    }

    /// An expression for the field's `ParamInfo`. It reads the default from `defaults`.
    pub(crate) fn info(&self) -> TokenStream {
        let Self {
            ident,
            name,
            ty,
            help,
            ..
        } = self;
        let label = docs::label(ident);
        let statements = &self.attribute.statements;
        // With this span, a type that cannot be a parameter is reported at the field.
        let new = quote_spanned!(ty.span()=> ::maquette::ParamInfo::of::<#ty>);
        quote!({
            let mut info = #new(#name, &defaults.#ident);
            info.label = #label.into();
            info.help = #help.into();
            #(#statements)*
            info
        })
    }
}

/// Whether a default is written as `"text"` or `[x, y, z]`, which stand for a `String` or a vector.
fn needs_conversion(default: &Expr) -> bool {
    match default {
        Expr::Array(_) => true,
        Expr::Lit(literal) => matches!(literal.lit, Lit::Str(_)),
        _ => false,
    }
}
