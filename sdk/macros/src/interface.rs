//! `#[interface]`: a dispatcher for the side that implements, and a wrapper for the side that calls.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{
    Error, FnArg, Ident, ItemTrait, LitInt, LitStr, Pat, Result, Signature, TraitItem,
    parse::Parser,
};

use crate::{keys, plugin::checked_id};

/// What is inside `#[interface(…)]`.
struct Arguments {
    id: LitStr,
    version: LitInt,
}

impl Arguments {
    /// A missing argument is reported at the trait's `name`.
    fn parse(tokens: TokenStream, name: &Ident) -> Result<Self> {
        let mut id = None;
        let mut version = None;
        let parser = syn::meta::parser(|meta| {
            match keys::INTERFACE.key_of(&meta)?.to_string().as_str() {
                "id" => id = Some(checked_id(meta.value()?.parse()?)?),
                "version" => version = Some(meta.value()?.parse::<LitInt>()?),
                _ => return Err(keys::INTERFACE.refuse(&meta)),
            }
            Ok(())
        });
        parser.parse2(tokens)?;
        let (Some(id), Some(version)) = (id, version) else {
            let message = "write `#[interface(id = \"org.example.name\", version = 1)]`";
            return Err(Error::new_spanned(name, message));
        };
        Ok(Self { id, version })
    }
}

/// One method of the trait.
struct Method<'a> {
    signature: &'a Signature,
    /// The name by which it is called across libraries.
    name: String,
    arguments: Vec<&'a Ident>,
}

impl<'a> Method<'a> {
    fn parse(member: &'a TraitItem) -> Result<Self> {
        let TraitItem::Fn(function) = member else {
            return Err(Error::new_spanned(member, "an interface has only methods"));
        };
        Ok(Self {
            signature: &function.sig,
            name: function.sig.ident.to_string(),
            arguments: argument_names(&function.sig)?,
        })
    }

    /// The arm of `dispatch` that takes the arguments out of the map `args` and calls the method.
    fn dispatch_arm(&self) -> TokenStream {
        let name = &self.name;
        let ident = &self.signature.ident;
        let keys = self.arguments.iter().map(ToString::to_string);
        quote! {
            #name => Ok(::maquette::ToValue::to_value(&self.#ident(#(args.field(#keys)?),*)?))
        }
    }

    /// The caller's method, which puts the arguments in a map and has the host pass that on.
    fn wrapper(&self) -> TokenStream {
        let Self {
            signature,
            name,
            arguments,
        } = self;
        let keys = arguments.iter().map(ToString::to_string);
        quote! {
            #signature {
                let args = ::maquette::Value::map([
                    #((#keys, ::maquette::ToValue::to_value(&#arguments))),*
                ]);
                ::maquette::Implementation::invoke(self, #name, args)
            }
        }
    }
}

pub(crate) fn expand(arguments: TokenStream, item: &ItemTrait) -> Result<TokenStream> {
    let name = &item.ident;
    let Arguments { id, version } = Arguments::parse(arguments, name)?;
    let methods: Vec<Method> = item
        .items
        .iter()
        .map(Method::parse)
        .collect::<Result<_>>()?;
    let method_names = methods.iter().map(|method| &method.name);
    let arms = methods.iter().map(Method::dispatch_arm);
    let wrappers = methods.iter().map(Method::wrapper);
    Ok(quote! {
        #item

        impl ::maquette::Interface for dyn #name {
            const ID: &'static str = #id;
            const VERSION: u32 = #version;

            #[allow(unused_variables)]
            fn dispatch(&self, method: &str, args: &::maquette::Value) -> ::maquette::Result<::maquette::Value> {
                match method {
                    #(#arms,)*
                    _ => Err(::maquette::__private::unknown("method", method, [#(#method_names),*])),
                }
            }
        }

        impl #name for ::maquette::Implementation<'_, dyn #name> {
            #(#wrappers)*
        }
    })
}

/// The names of the arguments after `&self`. Fails for a method that cannot be called across libraries.
fn argument_names(signature: &Signature) -> Result<Vec<&Ident>> {
    let by_reference = |this: &syn::Receiver| this.reference.is_some() && this.mutability.is_none();
    if !signature.receiver().is_some_and(by_reference) {
        return Err(Error::new_spanned(
            signature,
            "a method of an interface takes `&self`",
        ));
    }
    let mut names = Vec::new();
    for argument in &signature.inputs {
        let FnArg::Typed(argument) = argument else {
            continue;
        };
        match (&*argument.pat, &*argument.ty) {
            (_, syn::Type::Reference(_)) => {
                return Err(Error::new_spanned(
                    argument,
                    "arguments cross as data: take this by value",
                ));
            }
            (Pat::Ident(name), _) => names.push(&name.ident),
            _ => return Err(Error::new_spanned(argument, "give this argument a name")),
        }
    }
    Ok(names)
}
