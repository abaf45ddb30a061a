//! `#[node]`: a function becomes a plugin struct of the same name, whose fields are its arguments.

mod kernel;
mod signature;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use signature::{Input, Outputs, Passing, is_named};
use syn::{
    Error, Expr, Ident, ItemFn, Result, Stmt, Token, ext::IdentExt, parse::Parser,
    punctuated::Punctuated,
};

use crate::{attributes, docs, keys};

pub(crate) fn expand(arguments: TokenStream, mut function: ItemFn) -> Result<TokenStream> {
    let arguments = Arguments::parse(arguments)?;
    let declared = function.sig.inputs.iter_mut();
    let mut inputs: Vec<Input> = declared.map(Input::take).collect::<Result<_>>()?;
    let reads_scene = inputs
        .first()
        .is_some_and(|first| is_named(&first.ty, "Context"));
    if reads_scene {
        inputs.remove(0);
    }
    let node = Node {
        function: &function,
        arguments,
        inputs,
        outputs: Outputs::of(&function.sig)?,
        reads_scene,
    };
    node.check()?;

    let plugin_struct = node.plugin_struct();
    let graph_node = node.implement_graph_node();
    Ok(quote! {
        #[inline(always)]
        #function

        #plugin_struct
        #graph_node
    })
}

/// What is inside `#[node(…)]`.
struct Arguments {
    output_names: Vec<Ident>,
    /// Each other `key = value`, which is passed on to `#[plugin(…)]`.
    for_plugin: Vec<TokenStream>,
}

impl Arguments {
    fn parse(tokens: TokenStream) -> Result<Self> {
        let mut output_names = vec![format_ident!("result")];
        let mut for_plugin = Vec::new();
        let parser = syn::meta::parser(|meta| {
            let key = keys::NODE.key_of(&meta)?;
            if key == "outputs" {
                let list;
                syn::parenthesized!(list in meta.input);
                let names = Punctuated::<Ident, Token![,]>::parse_terminated(&list)?;
                output_names = names.into_iter().collect();
            } else {
                let value: syn::Lit = meta.value()?.parse()?;
                for_plugin.push(quote!(#key = #value));
            }
            Ok(())
        });
        parser.parse2(tokens)?;
        Ok(Self {
            output_names,
            for_plugin,
        })
    }
}

/// A function marked `#[node]`, taken apart.
struct Node<'a> {
    function: &'a ItemFn,
    arguments: Arguments,
    /// The function's arguments, without the context.
    inputs: Vec<Input>,
    outputs: Outputs<'a>,
    /// Whether it takes a `&Context` first. It then runs once for each evaluation, and never on a batch.
    reads_scene: bool,
}

impl Node<'_> {
    /// Fails if what the function returns does not fit the rest of the declaration.
    fn check(&self) -> Result<()> {
        let returned = &self.function.sig.output;
        let count = self.outputs.types.len();
        if count != self.arguments.output_names.len() {
            let message =
                format!("name its {count} outputs in the attribute: `outputs(first, second)`");
            return Err(Error::new_spanned(returned, message));
        }
        if self.outputs.is_fallible && !self.reads_scene {
            let message = "only a node that takes a `&Context` first can fail";
            return Err(Error::new_spanned(returned, message));
        }
        Ok(())
    }

    /// Whether the body is just the name of the only input, so that a host need not run it.
    fn is_identity(&self) -> bool {
        match (&self.inputs[..], &self.function.block.stmts[..]) {
            ([only], [Stmt::Expr(Expr::Path(result), None)]) => result.path.is_ident(&only.name),
            _ => false,
        }
    }

    /// The struct that holds the values of the inputs. A type can share its name with a function.
    fn plugin_struct(&self) -> TokenStream {
        let name = &self.function.sig.ident;
        let visibility = &self.function.vis;
        let help = attributes::named(&self.function.attrs, "doc");
        let for_plugin = &self.arguments.for_plugin;
        let fields = self.inputs.iter().map(|input| self.field(input));
        quote! {
            #(#help)*
            #[derive(::maquette::Plugin)]
            #[plugin(#(#for_plugin),*)]
            #[allow(non_camel_case_types, missing_docs, unreachable_pub)]
            #[non_exhaustive]
            #visibility struct #name { #(#fields),* }
        }
    }

    fn field(&self, input: &Input) -> TokenStream {
        let Input {
            name,
            ty,
            passing,
            attributes,
        } = input;
        let varies = !self.reads_scene && *passing != Passing::Setting;
        let varies_attribute = varies.then(|| quote!(#[param(varies)]));
        let stored_type = match passing {
            Passing::Variadic => quote!(::std::vec::Vec<#ty>),
            Passing::Varying | Passing::Setting => quote!(#ty),
        };
        quote!(#(#attributes)* #varies_attribute pub #name: #stored_type)
    }

    fn implement_graph_node(&self) -> TokenStream {
        let name = &self.function.sig.ident;
        let is_identity = self.is_identity();
        let outputs = self.describe_outputs();
        let evaluate = self.evaluate();
        let run = if self.reads_scene {
            quote!()
        } else {
            kernel::batch_loop(name, &self.inputs, &self.outputs.types)
        };
        quote! {
            #[automatically_derived]
            #[allow(unused_variables, unused_mut)]
            impl ::maquette::graph::GraphNode for #name {
                const IS_IDENTITY: bool = #is_identity;

                fn outputs() -> ::maquette::Description {
                    #outputs
                }

                fn evaluate(&self, cx: &::maquette::Context) -> ::maquette::Result<::std::vec::Vec<f32>> {
                    #evaluate
                }

                #[inline(always)]
                fn run(&self, mut __registers: ::maquette::graph::Registers) {
                    #run
                }
            }
        }
    }

    /// The body of `GraphNode::outputs`.
    fn describe_outputs(&self) -> TokenStream {
        let types = &self.outputs.types;
        let idents = &self.arguments.output_names;
        let names = idents.iter().map(|ident| ident.unraw().to_string());
        let labels = idents.iter().map(docs::label);
        quote! {
            ::maquette::Description::new(::std::vec![#({
                let mut output =
                    ::maquette::ParamInfo::of::<#types>(#names, &::core::default::Default::default());
                output.label = #labels.into();
                output
            }),*])
        }
    }

    /// The body of `GraphNode::evaluate`, which calls the function once with the struct's fields.
    fn evaluate(&self) -> TokenStream {
        let function = &self.function.sig.ident;
        let context = self.reads_scene.then(|| quote!(cx,));
        let arguments = self.inputs.iter().map(stored_argument);
        let question_mark = self.outputs.is_fallible.then(|| quote!(?));
        let spread = kernel::spread_result(&self.outputs.types);
        quote! {
            let __result = #function(#context #(#arguments),*) #question_mark;
            #spread
            Ok(__lanes.into())
        }
    }
}

/// An expression that passes the field of an input in the way that the function takes it.
fn stored_argument(input: &Input) -> TokenStream {
    let name = &input.name;
    match input.passing {
        Passing::Varying => quote!(::core::clone::Clone::clone(&self.#name)),
        Passing::Variadic | Passing::Setting => quote!(&self.#name),
    }
}
