//! What the signature of a node's function says: its inputs, and the types of its outputs.

use syn::{
    Attribute, Error, FnArg, GenericArgument, Ident, Pat, PathArguments, Result, ReturnType,
    Signature, Type,
};

/// How the function takes an input.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Passing {
    /// By value: it may differ from sample to sample.
    Varying,
    /// As a slice: any number of those.
    Variadic,
    /// By reference: one value for all samples.
    Setting,
}

/// One argument of the function.
pub(super) struct Input {
    pub name: Ident,
    /// Without the reference or the slice.
    pub ty: Type,
    pub passing: Passing,
    pub attributes: Vec<Attribute>,
}

impl Input {
    /// Takes the attributes off the argument, where the compiler would refuse them.
    pub(super) fn take(argument: &mut FnArg) -> Result<Self> {
        let FnArg::Typed(argument) = argument else {
            return Err(Error::new_spanned(argument, "a node is a free function"));
        };
        let Pat::Ident(name) = &*argument.pat else {
            return Err(Error::new_spanned(
                &argument.pat,
                "an input needs a plain name",
            ));
        };
        let (ty, passing) = match &*argument.ty {
            Type::Reference(reference) => match &*reference.elem {
                Type::Slice(slice) => (&*slice.elem, Passing::Variadic),
                other => (other, Passing::Setting),
            },
            other => (other, Passing::Varying),
        };
        // A `&str` is stored as a `String`.
        let ty = if is_named(ty, "str") {
            syn::parse_quote!(::std::string::String)
        } else {
            ty.clone()
        };
        Ok(Self {
            name: name.ident.clone(),
            ty,
            passing,
            attributes: std::mem::take(&mut argument.attrs),
        })
    }
}

/// Whether the last part of the type's path is `name`. A macro cannot know more of a type than that.
pub(super) fn is_named(ty: &Type, name: &str) -> bool {
    matches!(ty, Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == name))
}

/// What the function returns.
pub(super) struct Outputs<'a> {
    pub types: Vec<&'a Type>,
    /// Whether they come in a `Result`.
    pub is_fallible: bool,
}

impl<'a> Outputs<'a> {
    pub(super) fn of(signature: &'a Signature) -> Result<Self> {
        let ReturnType::Type(_, returned) = &signature.output else {
            return Err(Error::new_spanned(
                &signature.ident,
                "a node must return its outputs",
            ));
        };
        let is_fallible = is_named(returned, "Result");
        let success = match first_type_argument(returned) {
            Some(inner) if is_fallible => inner,
            _ => returned,
        };
        let types = match success {
            Type::Tuple(tuple) => tuple.elems.iter().collect(),
            single => vec![single],
        };
        Ok(Self { types, is_fallible })
    }
}

/// The `T` of a type such as `Result<T>`.
fn first_type_argument(ty: &Type) -> Option<&Type> {
    if let Type::Path(path) = ty
        && let PathArguments::AngleBracketed(within) = &path.path.segments.last()?.arguments
        && let GenericArgument::Type(first) = within.args.first()?
    {
        return Some(first);
    }
    None
}
