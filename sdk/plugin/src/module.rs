//! A crate's plugins, and how a call finds the method of one.

use std::sync::OnceLock;

use crate::{
    Buffer, Command, Context, Data, EditContext, ExportContext, Exporter, GenerateContext,
    Generator, Importer, Map, Plugin, PluginInfo, PluginKind, Result, ShadeContext, Shader, Tag,
    ToValue, Value, abi, bail,
    image::Color,
    protocol::{Call, Handled},
};

/// The plugins of one crate. [`export!`](crate::export) declares it as `MODULE`.
#[repr(C)]
pub struct Module {
    /// First, so that a pointer to the module is also a pointer to this.
    raw: abi::RawModule,
    define: fn() -> Definition,
    definition: OnceLock<Definition>,
}

impl Module {
    #[doc(hidden)]
    pub const fn new(define: fn() -> Definition) -> Self {
        Self { raw: abi::RUST_MODULE, define, definition: OnceLock::new() }
    }

    pub(crate) fn definition(&self) -> &Definition {
        self.definition.get_or_init(self.define)
    }
}

/// What a module tells a host about itself.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct ModuleInfo {
    /// The reverse-domain id.
    pub id: String,
    /// The semantic version.
    pub version: String,
    /// Its plugins.
    pub plugins: Vec<PluginInfo>,
}

#[doc(hidden)]
pub struct Definition {
    pub id: &'static str,
    pub version: &'static str,
    pub plugins: Vec<Registration>,
}

impl Definition {
    pub(crate) fn info(&self) -> ModuleInfo {
        let plugins = self.plugins.iter().map(|plugin| plugin.info.clone()).collect();
        ModuleInfo { id: self.id.into(), version: self.version.into(), plugins }
    }
}

/// A plugin struct behind a common face. It never leaves the library that made it.
pub(crate) trait Instance: Send + Sync {
    fn call(&mut self, call: Call, cx: Context) -> Result<Value>;
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()>;
}

type Run<P> = fn(&mut P, Call, Context) -> Option<Result<Value>>;
type Shade<P> = fn(&P, &ShadeContext, &mut [Color]) -> Result<()>;

struct Typed<P> {
    plugin: P,
    run: Run<P>,
    shade: Option<Shade<P>>,
}

impl<P: Plugin> Instance for Typed<P> {
    fn call(&mut self, call: Call, cx: Context) -> Result<Value> {
        let plugin = &mut self.plugin;
        plugin.assign(&call.params().to_value())?;
        match (call, P::hooks()) {
            (Call::Message { message, .. }, hooks) if let Some(handle) = hooks.message => {
                let before: Map = plugin.to_value().to()?;
                let reply = handle(plugin, &message, &mut EditContext(cx))?;
                let after: Map = plugin.to_value().to()?;
                let changed = after.iter().filter(|(name, value)| before.get(name) != Some(value));
                let changed = changed.map(|(name, value)| (name, value.clone())).collect();
                Ok(Handled { reply, changed }.to_value())
            }
            (call, _) => match (self.run)(plugin, call, cx) {
                Some(result) => result,
                None => bail!("`{}` has no such method", P::ID),
            },
        }
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let Some(shade) = self.shade else { bail!("`{}` is not a shader", P::ID) };
        shade(&self.plugin, cx, colors)
    }
}

/// One entry of `export!`. Its constructors are named after the macro's keys.
#[doc(hidden)]
pub struct Registration {
    pub(crate) info: PluginInfo,
    pub(crate) create: Box<dyn Fn() -> Box<dyn Instance> + Send + Sync>,
}

fn done(result: Result<impl ToValue>) -> Option<Result<Value>> {
    Some(result.map(|value| value.to_value()))
}

#[allow(missing_docs)]
impl Registration {
    fn new<P: Plugin>(kind: PluginKind, shade: Option<Shade<P>>, run: Run<P>) -> Self {
        let create = move || Box::new(Typed { plugin: P::default(), run, shade }) as _;
        Self { info: PluginInfo::of::<P>(kind), create: Box::new(create) }
    }

    fn with_extensions(mut self, extensions: &[&str]) -> Self {
        self.info.extensions =
            extensions.iter().map(|extension| extension.to_lowercase()).collect();
        self
    }

    pub fn generators<P: Generator>() -> Self {
        let mut new = Self::new::<P>(PluginKind::Generator, None, |plugin, call, cx| match call {
            Call::Generate { .. } => done(plugin.generate(&GenerateContext(cx))),
            _ => None,
        });
        new.info.takes_children = P::TAKES_CHILDREN;
        new
    }

    pub fn tags<P: Tag>() -> Self {
        Self::new::<P>(PluginKind::Tag, None, |plugin, call, cx| match call {
            Call::Apply { geometry, .. } => done(plugin.apply(geometry, &cx)),
            _ => None,
        })
    }

    pub fn shaders<P: Shader>() -> Self {
        Self::new::<P>(PluginKind::Shader, Some(P::shade), |plugin, call, cx| match call {
            Call::Prepare { .. } => done(plugin.prepare(&cx)),
            _ => None,
        })
    }

    pub fn commands<P: Command>() -> Self {
        Self::new::<P>(PluginKind::Command, None, |plugin, call, cx| match call {
            Call::Execute { .. } => done(plugin.execute(&mut EditContext(cx))),
            _ => None,
        })
    }

    pub fn importers<P: Importer>() -> Self {
        let new = Self::new::<P>(PluginKind::Importer, None, |plugin, call, cx| match call {
            Call::Import { bytes, .. } => done(plugin.import(&bytes, &mut EditContext(cx))),
            _ => None,
        });
        new.with_extensions(P::EXTENSIONS)
    }

    pub fn exporters<P: Exporter>() -> Self {
        let new = Self::new::<P>(PluginKind::Exporter, None, |plugin, call, cx| match call {
            Call::Export { .. } => done(plugin.export(&ExportContext(cx)).map(Buffer::from)),
            _ => None,
        });
        new.with_extensions(P::EXTENSIONS)
    }
}
