//! `#[node]`: a function becomes a plugin struct of the same name, whose fields are its arguments.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{
    Attribute, Error, FnArg, GenericArgument, Ident, ItemFn, Pat, PathArguments, Result,
    ReturnType, Token, Type, ext::IdentExt, parse::Parser, punctuated::Punctuated,
};

use crate::{docs, keys, varying::lanes};

enum Passing {
    /// By value: it may differ from sample to sample.
    Varying,
    /// As a slice: any number of those.
    Variadic,
    /// By reference: one value for all samples.
    Setting,
}

struct Input {
    name: Ident,
    /// Without the reference or the slice.
    ty: Type,
    passing: Passing,
    attributes: Vec<Attribute>,
}

impl Input {
    /// Takes the attributes off the argument, where the compiler would refuse them.
    fn take(argument: &mut FnArg) -> Result<Self> {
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

fn is_named(ty: &Type, name: &str) -> bool {
    matches!(ty, Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == name))
}

/// The types of the outputs, and whether they come in a `Result`.
fn results(function: &ItemFn) -> Result<(Vec<&Type>, bool)> {
    let ReturnType::Type(_, ty) = &function.sig.output else {
        return Err(Error::new_spanned(
            &function.sig.ident,
            "a node must return its outputs",
        ));
    };
    let (mut ty, is_fallible) = (&**ty, is_named(ty, "Result"));
    if let Type::Path(path) = ty
        && let Some(PathArguments::AngleBracketed(within)) =
            path.path.segments.last().map(|last| &last.arguments)
        && let Some(GenericArgument::Type(inner)) = within.args.first().filter(|_| is_fallible)
    {
        ty = inner;
    }
    Ok((
        if let Type::Tuple(tuple) = ty {
            tuple.elems.iter().collect()
        } else {
            vec![ty]
        },
        is_fallible,
    ))
}

pub(crate) fn expand(arguments: TokenStream, mut function: ItemFn) -> Result<TokenStream> {
    let (mut plugin, mut names) = (Vec::new(), vec![format_ident!("result")]);
    let parser = syn::meta::parser(|meta| {
        let key = keys::NODE.key_of(&meta)?;
        if key == "outputs" {
            let list;
            syn::parenthesized!(list in meta.input);
            names = Punctuated::<Ident, Token![,]>::parse_terminated(&list)?
                .into_iter()
                .collect();
        } else {
            // The others are those of any plugin.
            let value: syn::Lit = meta.value()?.parse()?;
            plugin.push(quote!(#key = #value));
        }
        Ok(())
    });
    parser.parse2(arguments)?;

    let mut inputs = function
        .sig
        .inputs
        .iter_mut()
        .map(Input::take)
        .collect::<Result<Vec<_>>>()?;
    let reads_scene = inputs
        .first()
        .is_some_and(|first| is_named(&first.ty, "Context"));
    inputs.drain(..usize::from(reads_scene));
    let is_identity = match (&inputs[..], &function.block.stmts[..]) {
        ([only], [syn::Stmt::Expr(syn::Expr::Path(result), None)]) => {
            result.path.is_ident(&only.name)
        }
        _ => false,
    };
    let ((types, is_fallible), name) = (results(&function)?, &function.sig.ident);
    if types.len() != names.len() {
        let message = format!(
            "name its {} outputs in the attribute: `outputs(first, second)`",
            types.len()
        );
        return Err(Error::new_spanned(&function.sig.output, message));
    } else if is_fallible && !reads_scene {
        return Err(Error::new_spanned(
            &function.sig.output,
            "only a node that takes a `&Context` first can fail",
        ));
    }

    let fields = inputs.iter().map(
        |Input {
             name,
             ty,
             passing,
             attributes,
         }| {
            let varies = (!reads_scene && !matches!(passing, Passing::Setting))
                .then(|| quote!(#[param(varies)]));
            let ty = if let Passing::Variadic = passing {
                quote!(::std::vec::Vec<#ty>)
            } else {
                quote!(#ty)
            };
            quote!(#(#attributes)* #varies pub #name: #ty)
        },
    );
    let stored = inputs
        .iter()
        .map(|Input { name, passing, .. }| match passing {
            Passing::Varying => quote!(::core::clone::Clone::clone(&self.#name)),
            _ => quote!(&self.#name),
        });
    let (cx, unwrap) = (
        reads_scene.then(|| quote!(cx,)),
        is_fallible.then(|| quote!(?)),
    );
    let (count, write) = (lanes(&types), write(&types));
    let run = (!reads_scene).then(|| kernel(name, &inputs, &count, &write));
    let (texts, labels) = (
        names.iter().map(|name| name.unraw().to_string()),
        names.iter().map(docs::label),
    );
    let (visibility, help) = (
        &function.vis,
        function
            .attrs
            .iter()
            .filter(|attribute| attribute.path().is_ident("doc")),
    );
    Ok(quote! {
        #[inline(always)]
        #function

        #(#help)*
        #[derive(::maquette::Plugin)]
        #[plugin(#(#plugin),*)]
        #[allow(non_camel_case_types, missing_docs, unreachable_pub)]
        #[non_exhaustive]
        #visibility struct #name { #(#fields),* }

        #[automatically_derived]
        #[allow(unused_variables, unused_mut)]
        impl ::maquette::graph::GraphNode for #name {
            const IS_IDENTITY: bool = #is_identity;
            fn outputs() -> ::maquette::Description {
                ::maquette::Description::new(::std::vec![#({
                    let mut output = ::maquette::ParamInfo::of::<#types>(#texts, &::core::default::Default::default());
                    output.label = #labels.into();
                    output
                }),*])
            }

            fn evaluate(&self, cx: &::maquette::Context) -> ::maquette::Result<::std::vec::Vec<f32>> {
                let __result = #name(#cx #(#stored),*) #unwrap;
                #write
                Ok(__lanes.into())
            }

            #[inline(always)]
            fn run(&self, mut __registers: ::maquette::graph::Registers) {
                #run
            }
        }
    })
}

/// Statements that spread `__result` over the array `__lanes`.
fn write(types: &[&Type]) -> TokenStream {
    let (count, starts) = (
        lanes(types),
        (0..types.len()).map(|output| lanes(&types[..output])),
    );
    let parts = (0..types.len()).map(syn::Index::from).map(|index| {
        if types.len() == 1 {
            quote!(__result)
        } else {
            quote!(__result.#index)
        }
    });
    quote! {
        let mut __lanes = [0.0; #count];
        #(::maquette::graph::Varying::write(#parts, &mut __lanes[#starts..]);)*
    }
}

/// The loop over a batch.
fn kernel(
    function: &Ident,
    inputs: &[Input],
    count: &TokenStream,
    write: &TokenStream,
) -> TokenStream {
    let (mut setup, mut loads, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    for (
        index,
        Input {
            name, ty, passing, ..
        },
    ) in inputs.iter().enumerate()
    {
        let (places, values, width) = (
            format_ident!("__places{index}"),
            format_ident!("__values{index}"),
            lanes(&[ty]),
        );
        match passing {
            Passing::Varying => {
                setup.push(quote!(let #places = __registers.take(#width);));
                loads.push(quote!(let #values = __registers.load::<{ #width }>(#places, __start);));
                arguments
                    .push(quote!(::maquette::graph::Varying::read(|lane| #values[lane][__sample])));
            }
            Passing::Variadic => {
                setup.push(quote!(let (#places, mut #values) = (__registers.take(#width * self.#name.len()), ::std::vec::Vec::new());));
                arguments.push(quote!({
                    __registers.gather(#places, __start + __sample, &mut #values);
                    &#values
                }));
            }
            Passing::Setting => arguments.push(quote!(&self.#name)),
        }
    }
    quote! {
        #(#setup)*
        for __block in 0..__registers.len / ::maquette::graph::BLOCK {
            let __start = __block * ::maquette::graph::BLOCK;
            #(#loads)*
            let mut __blocks = [[0.0; ::maquette::graph::BLOCK]; #count];
            for __sample in 0..::maquette::graph::BLOCK {
                let __result = #function(#(#arguments),*);
                #write
                for (block, lane) in __blocks.iter_mut().zip(__lanes) {
                    block[__sample] = lane;
                }
            }
            __registers.store(__start, __blocks);
        }
    }
}
