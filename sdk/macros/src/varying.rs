//! `#[derive(Varying)]`: the lanes of a struct are those of its fields, in order.
//!
//! A lane holds one `f32` for each sample of a batch, so a `Vec3` takes three lanes.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, Fields, Result, Type};

/// An expression for the number of lanes that `types` have in all.
pub(crate) fn lanes(types: &[&Type]) -> TokenStream {
    quote!((0 #(+ <#types as ::maquette::graph::Varying>::LANES)*))
}

/// For each of `types`, an expression for its first lane, when they lie one after the other.
pub(crate) fn first_lanes(types: &[&Type]) -> Vec<TokenStream> {
    (0..types.len())
        .map(|index| lanes(&types[..index]))
        .collect()
}

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let fields = match &input.data {
        Data::Struct(data) if matches!(data.fields, Fields::Named(_)) => &data.fields,
        _ => {
            let message = "a wire carries a struct with named fields";
            return Err(Error::new_spanned(name, message));
        }
    };
    let names: Vec<_> = fields.iter().map(|field| &field.ident).collect();
    let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();
    let lane_count = lanes(&types);
    let starts = first_lanes(&types);
    Ok(quote! {
        #[automatically_derived]
        impl ::maquette::graph::Varying for #name {
            const LANES: usize = #lane_count;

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
