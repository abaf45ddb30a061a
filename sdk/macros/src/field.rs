//! One field of a plugin or a parameter group, with its `#[param]` attribute.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{
    Error, Expr, ExprLit, Ident, Lit, LitStr, Result, Type, ext::IdentExt, spanned::Spanned,
};

use crate::{docs, keys};

pub(crate) struct Field<'a> {
    pub ident: &'a Ident,
    pub name: String,
    /// Whether the field is a cache and not a parameter.
    pub scratch: bool,
    ty: &'a Type,
    default: Option<Expr>,
    /// Statements that fill in `info`.
    settings: Vec<TokenStream>,
}

impl<'a> Field<'a> {
    pub(crate) fn parse(field: &'a syn::Field) -> Result<Self> {
        let unnamed = || Error::new_spanned(field, "a parameter needs a name: use named fields");
        let ident = field.ident.as_ref().ok_or_else(unnamed)?;
        let scratch = field
            .attrs
            .iter()
            .any(|attribute| attribute.path().is_ident("scratch"));
        let (label, help) = (docs::label(ident), docs::help(&field.attrs));
        let mut settings = vec![quote!(info.label = #label.into(); info.help = #help.into();)];
        let (mut default, mut above_zero, mut seen, ty) = (None, None, Vec::new(), &field.ty);
        for attribute in field
            .attrs
            .iter()
            .filter(|attribute| attribute.path().is_ident("param"))
        {
            if scratch {
                return Err(Error::new_spanned(
                    attribute,
                    "a `#[scratch]` field is no parameter",
                ));
            }
            attribute.parse_nested_meta(|meta| {
                let key = keys::PARAM.key_of(&meta)?;
                if key != "was" && seen.contains(&key) {
                    return Err(meta.error(format!("`{key}` is given twice")));
                }
                let require = |marker: TokenStream| {
                    quote_spanned!(key.span()=> ::maquette::__private::#marker::<#ty>();)
                };
                match key.to_string().as_str() {
                    "default" => default = Some(meta.value()?.parse()?),
                    "min" | "max" | "slider_min" | "slider_max" | "step" => {
                        let limit: Expr = meta.value()?.parse()?;
                        if key == "min" && quote!(#limit).to_string().parse::<f64>().is_ok_and(|min| min > 0.0) {
                            above_zero = Some(limit.clone());
                        }
                        settings.push(require(quote!(require_numeric)));
                        settings.push(quote!(info.#key = Some(::maquette::__private::limit(#limit));));
                    }
                    "unit" => {
                        let units = "expected `Length`, `Angle` or `Percent`; an angle is radians in code, and degrees for people";
                        let unit: Ident = meta.value()?.parse().map_err(|cause| Error::new(cause.span(), units))?;
                        if !keys::UNIT.has(&unit.to_string()) {
                            return Err(Error::new_spanned(unit, units));
                        }
                        settings.push(require(quote!(require_fractional)));
                        settings.push(quote!(info.unit = Some(::maquette::Unit::#unit);));
                    }
                    "accepts" => {
                        let branch: Ident = meta.value()?.parse()?;
                        settings.push(require(quote!(require_link)));
                        settings.push(quote!(info.accepts = Some(::maquette::Branch::#branch);));
                    }
                    // These two are for the arguments of a node.
                    "varies" => settings.push(quote!(info.varies = true;)),
                    "from" => {
                        let channel: LitStr = meta.value()?.parse()?;
                        settings.push(quote!(info.channel = Some(#channel.into());));
                    }
                    "gui" => {
                        let id: LitStr = meta.value()?.parse()?;
                        if !id.value().contains('.') && !keys::GUI.has(&id.value()) {
                            return Err(Error::new_spanned(id, "expected `slider`, `radio`, `lines`, or the id of a `Gui` plugin"));
                        }
                        settings.push(quote!(info.gui = Some(#id.into());));
                    }
                    "gui_set" | "gui_bind" => meta.parse_nested_meta(|setting| {
                        let name = setting.path.require_ident()?.unraw().to_string();
                        settings.push(if key == "gui_set" {
                            let value: Expr = setting.value()?.parse()?;
                            quote!(info.gui_settings.insert(#name, ::maquette::ToValue::to_value(&#value));)
                        } else {
                            let sibling: Ident = setting.value()?.parse()?;
                            let path = sibling.unraw().to_string();
                            // Naming the field has the compiler check that it is there.
                            quote!(let _ = &defaults.#sibling; info.gui_bindings.insert(#name, ::maquette::Value::Text(#path.into()));)
                        });
                        Ok(())
                    })?,
                    "was" => {
                        let old: LitStr = meta.value()?.parse()?;
                        settings.push(quote!(info.was.push(#old.into());));
                    }
                    "label" => {
                        let label: LitStr = meta.value()?.parse()?;
                        settings.push(quote!(info.label = #label.into();));
                    }
                    _ => return Err(keys::PARAM.refuse(&meta)),
                }
                seen.push(key);
                Ok(())
            })?;
        }
        if let Some(min) =
            above_zero.filter(|_| default.is_none() && !quote!(#ty).to_string().contains('<'))
        {
            return Err(Error::new_spanned(
                min,
                "give it a `default` too: zero is below this",
            ));
        }
        if let Some(from) = seen
            .iter()
            .find(|key| *key == "from")
            .filter(|_| !seen.iter().any(|key| key == "varies"))
        {
            return Err(Error::new_spanned(
                from,
                "`from` is for an input of a node that is taken by value",
            ));
        }
        Ok(Self {
            ident,
            name: ident.unraw().to_string(),
            scratch,
            ty,
            default,
            settings,
        })
    }

    /// An expression for the field's default value.
    pub(crate) fn default(&self) -> TokenStream {
        match &self.default {
            None => quote_spanned!(self.ty.span()=> ::core::default::Default::default()),
            Some(
                value @ (Expr::Array(_)
                | Expr::Lit(ExprLit {
                    lit: Lit::Str(_), ..
                })),
            ) => {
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
            settings,
            ..
        } = self;
        let new = quote_spanned!(ty.span()=> ::maquette::ParamInfo::of::<#ty>);
        quote!({
            let mut info = #new(#name, &defaults.#ident);
            #(#settings)*
            info
        })
    }
}
