//! `#[interface]`: a dispatcher for the side that implements, and a wrapper for the side that calls.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{
    Error, FnArg, Ident, ItemTrait, LitInt, Pat, Result, Signature, TraitItem, parse::Parser,
};

use crate::{keys, plugin::checked_id};

pub(crate) fn expand(arguments: TokenStream, item: &ItemTrait) -> Result<TokenStream> {
    let (mut id, mut version) = (None, None);
    syn::meta::parser(|meta| {
        match keys::INTERFACE.key_of(&meta)?.to_string().as_str() {
            "id" => id = Some(checked_id(meta.value()?.parse()?)?),
            "version" => version = Some(meta.value()?.parse::<LitInt>()?),
            _ => return Err(keys::INTERFACE.refuse(&meta)),
        }
        Ok(())
    })
    .parse2(arguments)?;
    let name = &item.ident;
    let (Some(id), Some(version)) = (id, version) else {
        return Err(Error::new_spanned(
            name,
            "write `#[interface(id = \"org.example.name\", version = 1)]`",
        ));
    };

    let (mut methods, mut arms, mut wrappers) = (Vec::new(), Vec::new(), Vec::new());
    for member in &item.items {
        let TraitItem::Fn(function) = member else {
            return Err(Error::new_spanned(member, "an interface has only methods"));
        };
        let (signature, ident) = (&function.sig, &function.sig.ident);
        let (method, args) = (ident.to_string(), argument_names(signature)?);
        let keys: Vec<String> = args.iter().map(ToString::to_string).collect();
        arms.push(quote! {
            #method => Ok(::maquette::ToValue::to_value(&self.#ident(#(args.field(#keys)?),*)?))
        });
        wrappers.push(quote! {
            #signature {
                let args = ::maquette::Value::map([#((#keys, ::maquette::ToValue::to_value(&#args))),*]);
                ::maquette::Implementation::invoke(self, #method, args)
            }
        });
        methods.push(method);
    }
    Ok(quote! {
        #item

        impl ::maquette::Interface for dyn #name {
            const ID: &'static str = #id;
            const VERSION: u32 = #version;

            #[allow(unused_variables)]
            fn dispatch(&self, method: &str, args: &::maquette::Value) -> ::maquette::Result<::maquette::Value> {
                match method {
                    #(#arms,)*
                    _ => Err(::maquette::__private::unknown("method", method, [#(#methods),*])),
                }
            }
        }

        impl #name for ::maquette::Implementation<'_, dyn #name> {
            #(#wrappers)*
        }
    })
}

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
