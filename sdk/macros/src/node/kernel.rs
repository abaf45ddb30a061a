//! The code that runs a node's function over a batch of samples.
//!
//! Its local names start with two underscores, so that they cannot hide the function or an argument.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Ident, Index, Type};

use super::signature::{Input, Passing};
use crate::varying::{first_lanes, lanes};

/// Statements that spread `__result`, whose outputs have these `types`, over the array `__lanes`.
pub(super) fn spread_result(types: &[&Type]) -> TokenStream {
    let lane_count = lanes(types);
    let starts = first_lanes(types);
    let outputs: Vec<TokenStream> = if types.len() == 1 {
        vec![quote!(__result)]
    } else {
        let indices = (0..types.len()).map(Index::from);
        indices.map(|index| quote!(__result.#index)).collect()
    };
    quote! {
        let mut __lanes = [0.0; #lane_count];
        #(::maquette::graph::Varying::write(#outputs, &mut __lanes[#starts..]);)*
    }
}

/// The code that brings one input to the function.
struct InputCode {
    /// Statements that run once for each batch.
    setup: TokenStream,
    /// Statements that run once for each block of samples.
    load: TokenStream,
    /// An expression for the argument at one sample.
    argument: TokenStream,
}

impl InputCode {
    fn new(index: usize, input: &Input) -> Self {
        let name = &input.name;
        let places = format_ident!("__places{index}");
        let values = format_ident!("__values{index}");
        let width = lanes(&[&input.ty]);
        match input.passing {
            Passing::Varying => Self {
                setup: quote!(let #places = __registers.take(#width);),
                load: quote!(let #values = __registers.load::<{ #width }>(#places, __start);),
                argument: quote!(::maquette::graph::Varying::read(|lane| #values[lane][__sample])),
            },
            Passing::Variadic => Self {
                setup: quote! {
                    let #places = __registers.take(#width * self.#name.len());
                    let mut #values = ::std::vec::Vec::new();
                },
                load: quote!(),
                argument: quote!({
                    __registers.gather(#places, __start + __sample, &mut #values);
                    &#values
                }),
            },
            Passing::Setting => Self {
                setup: quote!(),
                load: quote!(),
                argument: quote!(&self.#name),
            },
        }
    }
}

/// The body of `GraphNode::run`. Its inner loop has a fixed length, so the compiler vectorises it.
pub(super) fn batch_loop(function: &Ident, inputs: &[Input], outputs: &[&Type]) -> TokenStream {
    let inputs: Vec<InputCode> = inputs
        .iter()
        .enumerate()
        .map(|(index, input)| InputCode::new(index, input))
        .collect();
    let setups = inputs.iter().map(|input| &input.setup);
    let loads = inputs.iter().map(|input| &input.load);
    let arguments = inputs.iter().map(|input| &input.argument);
    let lane_count = lanes(outputs);
    let spread = spread_result(outputs);
    quote! {
        #(#setups)*
        for __block in 0..__registers.len / ::maquette::graph::BLOCK {
            let __start = __block * ::maquette::graph::BLOCK;
            #(#loads)*
            let mut __blocks = [[0.0; ::maquette::graph::BLOCK]; #lane_count];
            for __sample in 0..::maquette::graph::BLOCK {
                let __result = #function(#(#arguments),*);
                #spread
                for (block, lane) in __blocks.iter_mut().zip(__lanes) {
                    block[__sample] = lane;
                }
            }
            __registers.store(__start, __blocks);
        }
    }
}
