//! `#[derive(Varying)]`: the lanes of a struct are those of its fields, in order.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataStruct, DeriveInput, Error, Fields, Result, Type};

/// An expression for the number of lanes that `types` have in all.
pub(crate) fn lanes(types: &[&Type]) -> TokenStream {
    quote!((0 #(+ <#types as ::maquette::graph::Varying>::LANES)*))
}

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let Data::Struct(DataStruct {
        fields: Fields::Named(fields),
        ..
    }) = &input.data
    else {
        return Err(Error::new_spanned(
            &input.ident,
            "a wire carries a struct with named fields",
        ));
    };
    let (names, types): (Vec<_>, Vec<_>) = fields
        .named
        .iter()
        .map(|field| (&field.ident, &field.ty))
        .unzip();
    let (name, all, starts) = (
        &input.ident,
        lanes(&types),
        Vec::from_iter((0..types.len()).map(|field| lanes(&types[..field]))),
    );
    Ok(quote! {
        #[automatically_derived]
        impl ::maquette::graph::Varying for #name {
            const LANES: usize = #all;

            #[inline(always)]
            fn read(lane: impl Fn(usize) -> f32) -> Self {
                Self { #(#names: ::maquette::graph::Varying::read(|index| lane(#starts + index))),* }
            }

            #[inline(always)]
            fn write(self, lanes: &mut [f32]) {
                #(::maquette::graph::Varying::write(self.#names, &mut lanes[#starts..]);)*
            }
        }
    })
}
