//! The `#[param(…)]` attribute of a field. Each key becomes a statement that fills in a `ParamInfo`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Error, Expr, Ident, LitStr, Result, Type, ext::IdentExt, meta::ParseNestedMeta};

use crate::{attributes, keys};

const EXPECTED_UNIT: &str =
    "expected `Length`, `Angle` or `Percent`; an angle is radians in code, and degrees for people";
const EXPECTED_GUI: &str = "expected `slider`, `radio`, `lines`, or the id of a `Gui` plugin";

/// All that the `#[param(…)]` attributes of one field say.
pub(crate) struct ParamAttribute<'a> {
    pub default: Option<Expr>,
    /// They change the `ParamInfo` called `info`, and may read the struct's `defaults`.
    pub statements: Vec<TokenStream>,
    /// The type of the field.
    ty: &'a Type,
    /// The minimum, if it is a literal that is above zero.
    positive_min: Option<Expr>,
    seen_keys: Vec<Ident>,
}

impl<'a> ParamAttribute<'a> {
    pub(crate) fn parse(field: &'a syn::Field) -> Result<Self> {
        let mut parsed = Self {
            default: None,
            statements: Vec::new(),
            ty: &field.ty,
            positive_min: None,
            seen_keys: Vec::new(),
        };
        for attribute in attributes::named(&field.attrs, "param") {
            attribute.parse_nested_meta(|meta| parsed.parse_item(&meta))?;
        }
        parsed.check_default()?;
        parsed.check_channel()?;
        Ok(parsed)
    }

    /// Reads one `key = value`.
    fn parse_item(&mut self, meta: &ParseNestedMeta) -> Result<()> {
        let key = keys::PARAM.key_of(meta)?;
        // A field can have had several names, so `was` alone may be repeated.
        if key != "was" && self.seen_keys.contains(&key) {
            return Err(meta.error(format!("`{key}` is given twice")));
        }
        match key.to_string().as_str() {
            "default" => self.default = Some(meta.value()?.parse()?),
            "min" | "max" | "slider_min" | "slider_max" | "step" => self.parse_limit(&key, meta)?,
            "unit" => self.parse_unit(&key, meta)?,
            "accepts" => {
                let branch: Ident = meta.value()?.parse()?;
                self.require(&key, quote!(require_link));
                self.push(quote!(info.accepts = Some(::maquette::Branch::#branch);));
            }
            "gui" => self.parse_gui(meta)?,
            "gui_set" => meta.parse_nested_meta(|item| self.parse_gui_setting(&item))?,
            "gui_bind" => meta.parse_nested_meta(|item| self.parse_gui_binding(&item))?,
            "was" => {
                let old: LitStr = meta.value()?.parse()?;
                self.push(quote!(info.was.push(#old.into());));
            }
            "label" => {
                let label: LitStr = meta.value()?.parse()?;
                self.push(quote!(info.label = #label.into();));
            }
            // These two are for the arguments of a node.
            "varies" => self.push(quote!(info.varies = true;)),
            "from" => {
                let channel: LitStr = meta.value()?.parse()?;
                self.push(quote!(info.channel = Some(#channel.into());));
            }
            _ => return Err(keys::PARAM.refuse(meta)),
        }
        self.seen_keys.push(key);
        Ok(())
    }

    /// `min = 0.0`, or another key that is a number with a field of the same name in `ParamInfo`.
    fn parse_limit(&mut self, key: &Ident, meta: &ParseNestedMeta) -> Result<()> {
        let limit: Expr = meta.value()?.parse()?;
        let literal = quote!(#limit).to_string().parse::<f64>();
        if key == "min" && literal.is_ok_and(|min| min > 0.0) {
            self.positive_min = Some(limit.clone());
        }
        self.require(key, quote!(require_numeric));
        self.push(quote!(info.#key = Some(::maquette::__private::limit(#limit));));
        Ok(())
    }

    /// `unit = Length`
    fn parse_unit(&mut self, key: &Ident, meta: &ParseNestedMeta) -> Result<()> {
        let unit: Ident = meta
            .value()?
            .parse()
            .map_err(|cause| Error::new(cause.span(), EXPECTED_UNIT))?;
        if !keys::UNIT.has(&unit.to_string()) {
            return Err(Error::new_spanned(unit, EXPECTED_UNIT));
        }
        self.require(key, quote!(require_fractional));
        self.push(quote!(info.unit = Some(::maquette::Unit::#unit);));
        Ok(())
    }

    /// `gui = "slider"`
    fn parse_gui(&mut self, meta: &ParseNestedMeta) -> Result<()> {
        let id: LitStr = meta.value()?.parse()?;
        let is_plugin_id = id.value().contains('.');
        if !is_plugin_id && !keys::GUI.has(&id.value()) {
            return Err(Error::new_spanned(id, EXPECTED_GUI));
        }
        self.push(quote!(info.gui = Some(#id.into());));
        Ok(())
    }

    /// One item of `gui_set(size = 20.0)`.
    fn parse_gui_setting(&mut self, item: &ParseNestedMeta) -> Result<()> {
        let name = item.path.require_ident()?.unraw().to_string();
        let value: Expr = item.value()?.parse()?;
        self.push(quote!(info.gui_settings.insert(#name, ::maquette::ToValue::to_value(&#value));));
        Ok(())
    }

    /// One item of `gui_bind(palette = mode)`.
    fn parse_gui_binding(&mut self, item: &ParseNestedMeta) -> Result<()> {
        let name = item.path.require_ident()?.unraw().to_string();
        let sibling: Ident = item.value()?.parse()?;
        let path = sibling.unraw().to_string();
        // Naming the field has the compiler check that it is there.
        self.push(quote!(let _ = &defaults.#sibling;));
        self.push(quote!(info.gui_bindings.insert(#name, ::maquette::Value::Text(#path.into()));));
        Ok(())
    }

    fn push(&mut self, statement: TokenStream) {
        self.statements.push(statement);
    }

    /// Adds a call of `check`, which compiles only if `key` suits the field's type.
    fn require(&mut self, key: &Ident, check: TokenStream) {
        let ty = self.ty;
        self.push(quote_spanned!(key.span()=> ::maquette::__private::#check::<#ty>();));
    }

    /// Fails if the field would start at zero, and that is below its minimum.
    fn check_default(&self) -> Result<()> {
        // A generic type is a list, which starts empty.
        let ty = self.ty;
        let is_list = quote!(#ty).to_string().contains('<');
        if let Some(min) = &self.positive_min
            && self.default.is_none()
            && !is_list
        {
            return Err(Error::new_spanned(
                min,
                "give it a `default` too: zero is below this",
            ));
        }
        Ok(())
    }

    /// Fails if the field reads a channel of the samples, but cannot differ from sample to sample.
    fn check_channel(&self) -> Result<()> {
        if let Some(from) = self.seen("from")
            && self.seen("varies").is_none()
        {
            return Err(Error::new_spanned(
                from,
                "`from` is for an input of a node that is taken by value",
            ));
        }
        Ok(())
    }

    fn seen(&self, name: &str) -> Option<&Ident> {
        self.seen_keys.iter().find(|key| *key == name)
    }
}
