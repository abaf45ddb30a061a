//! How a call finds the method of a plugin.

use std::sync::Arc;

use crate::{
    Buffer, Command, Context, DeformContext, Deformer, DocumentContext, EditContext, ExportContext,
    Exporter, GenerateContext, Generator, Importer, Interface, InterfaceId, Map, Plugin,
    PluginInfo, PluginKind, Result, Service, ServiceContext, ShadeContext, Shader, Tag, ToValue,
    Value, bail,
    graph::{GraphNode, Registers},
    image::Color,
    protocol::{Answered, Call, Handled},
    ui::{Dialog, Gui, GuiContext},
};

/// A plugin struct behind a common face. It never leaves the library that made it.
pub(crate) trait Instance: Send + Sync {
    fn call(&mut self, call: Call, cx: Context) -> Result<Value>;
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()>;
    fn run(&self, registers: Registers) -> Result<()>;
}

type Run<P> = dyn Fn(&mut P, Call, Context) -> Option<Result<Value>> + Send + Sync;
/// What a plugin does with batches.
enum Batches<P> {
    None,
    Shade(fn(&P, &ShadeContext, &mut [Color]) -> Result<()>),
    Run(fn(&P, Registers)),
}

impl<P> Clone for Batches<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Batches<P> {}

struct Typed<P> {
    plugin: P,
    run: Arc<Run<P>>,
    batches: Batches<P>,
}

/// One interface of the plugin `P`.
#[doc(hidden)]
pub struct Published<P>(InterfaceId, fn(&P, &str, &Value) -> Result<Value>);

impl<P> Published<P> {
    pub fn of<I: Interface + ?Sized>(dispatch: fn(&P, &str, &Value) -> Result<Value>) -> Self {
        Self(InterfaceId::of::<I>(), dispatch)
    }
}

impl<P: Plugin> Instance for Typed<P> {
    fn call(&mut self, call: Call, cx: Context) -> Result<Value> {
        let plugin = &mut self.plugin;
        if let Some(params) = call.params() {
            plugin.assign(&params.to_value())?;
        }
        match (call, P::hooks()) {
            (Call::Migrate { from, mut params }, hooks) if let Some(migrate) = hooks.migrate => {
                migrate(from, &mut params).map(|()| params.to_value())
            }
            (Call::Describe { mut description, .. }, hooks)
                if let Some(describe) = hooks.describe =>
            {
                describe(plugin, &mut description).map(|()| description.to_value())
            }
            (Call::Drive { world, .. }, hooks) if let Some(drive) = hooks.drive => {
                drive(plugin, world, &cx).map(|world| world.to_value())
            }
            (Call::Message { message, .. }, hooks) if let Some(handle) = hooks.message => {
                let (reply, changed) =
                    changing(plugin, |plugin| handle(plugin, &message, &mut EditContext::new(cx)))?;
                Ok(Handled { reply, changed }.to_value())
            }
            (call, _) => match (self.run)(plugin, call, cx) {
                Some(result) => result,
                None => bail!("`{}` has no such method", P::ID),
            },
        }
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let Batches::Shade(shade) = self.batches else { bail!("`{}` is not a shader", P::ID) };
        shade(&self.plugin, cx, colors)
    }

    fn run(&self, registers: Registers) -> Result<()> {
        let Batches::Run(run) = self.batches else { bail!("`{}` is not a node", P::ID) };
        run(&self.plugin, registers);
        Ok(())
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

/// What `work` returns, and the fields that it changed.
fn changing<P: Plugin, T>(
    plugin: &mut P,
    work: impl FnOnce(&mut P) -> Result<T>,
) -> Result<(T, Map)> {
    let before: Map = plugin.to_value().to()?;
    let result = work(plugin)?;
    let after: Map = plugin.to_value().to()?;
    let changed = after.iter().filter(|(name, value)| before.get(name) != Some(value));
    Ok((result, changed.map(|(name, value)| (name, value.clone())).collect()))
}

fn answered<P: Plugin, T: ToValue>(
    plugin: &mut P,
    work: impl FnOnce(&mut P) -> Result<T>,
) -> Option<Result<Value>> {
    done(
        changing(plugin, work)
            .map(|(result, changed)| Answered { result: result.to_value(), changed }),
    )
}

#[allow(missing_docs)]
impl Registration {
    fn new<P: Plugin>(
        kind: PluginKind,
        batches: Batches<P>,
        run: impl Fn(&mut P, Call, Context) -> Option<Result<Value>> + Send + Sync + 'static,
    ) -> Self {
        let run: Arc<Run<P>> = Arc::new(run);
        let create =
            move || Box::new(Typed { plugin: P::default(), run: run.clone(), batches }) as _;
        Self { info: PluginInfo::of::<P>(kind), create: Box::new(create) }
    }

    fn with_extensions(mut self, extensions: &[&str]) -> Self {
        self.info.extensions =
            extensions.iter().map(|extension| extension.to_lowercase()).collect();
        self
    }

    pub fn generators<P: Generator>() -> Self {
        let mut new =
            Self::new::<P>(PluginKind::Generator, Batches::None, |plugin, call, cx| match call {
                Call::Generate { .. } => done(plugin.generate(&GenerateContext(cx))),
                _ => None,
            });
        new.info.takes_children = P::TAKES_CHILDREN;
        new
    }

    pub fn deformers<P: Deformer>() -> Self {
        Self::new::<P>(PluginKind::Deformer, Batches::None, |plugin, call, context| {
            let Call::Deform { mesh, .. } = call else { return None };
            let mut points = mesh.points().to_vec();
            done(
                plugin
                    .deform(&mut points, &DeformContext { context, mesh })
                    .map(|()| Buffer::from(points)),
            )
        })
    }

    pub fn tags<P: Tag>() -> Self {
        let mut new =
            Self::new::<P>(PluginKind::Tag, Batches::None, |plugin, call, cx| match call {
                Call::Apply { geometry, .. } => done(plugin.apply(geometry, &cx)),
                _ => None,
            });
        new.info.needs_geometry = P::NEEDS_GEOMETRY && P::hooks().drive.is_none();
        new
    }

    pub fn shaders<P: Shader>() -> Self {
        Self::new::<P>(
            PluginKind::Shader,
            Batches::Shade(P::shade),
            |plugin, call, cx| match call {
                Call::Prepare { .. } => done(plugin.prepare(&crate::PrepareContext(cx))),
                _ => None,
            },
        )
    }

    pub fn nodes<P: GraphNode>() -> Self {
        let mut new = Self::new::<P>(
            PluginKind::Node,
            Batches::Run(crate::abi::run_wide),
            |plugin, call, cx| match call {
                Call::Prepare { .. } => done(Ok(())),
                Call::Evaluate { .. } => done(plugin.evaluate(&cx).map(Buffer::from)),
                _ => None,
            },
        );
        (new.info.outputs, new.info.is_identity) = (P::outputs(), P::IS_IDENTITY);
        new
    }

    pub fn commands<P: Command>() -> Self {
        Self::new::<P>(PluginKind::Command, Batches::None, |plugin, call, cx| match call {
            Call::Execute { .. } => done(plugin.execute(&mut EditContext::new(cx))),
            Call::State { .. } => done(plugin.state(&DocumentContext(cx))),
            _ => None,
        })
    }

    pub fn dialogs<P: Dialog>() -> Self {
        Self::new::<P>(PluginKind::Dialog, Batches::None, |plugin, call, cx| match call {
            Call::Layout { .. } => done(plugin.layout(&DocumentContext(cx))),
            Call::Command { event, .. } => {
                answered(plugin, |plugin| plugin.event(&event, &mut EditContext::new(cx)))
            }
            Call::Children { tree, parent, .. } => done(plugin.children(&tree, parent)),
            Call::Row { tree, id, .. } => done(plugin.row(&tree, id)),
            _ => None,
        })
    }

    pub fn guis<P: Gui>() -> Self {
        Self::new::<P>(PluginKind::Gui, Batches::None, |plugin, call, cx| match call {
            Call::Draw { state, .. } => done(GuiContext::new(cx, state).draw(plugin)),
            Call::Event { state, event, .. } => {
                answered(plugin, |plugin| GuiContext::new(cx, state).send(plugin, &event))
            }
            _ => None,
        })
    }

    pub fn services<P: Service>() -> Self {
        Self::new::<P>(PluginKind::Service, Batches::None, |plugin, call, cx| match call {
            Call::Start => done(plugin.start(&ServiceContext(cx))),
            Call::Stop => done(plugin.stop()),
            Call::Receive(message) => done(plugin.receive(&message, &ServiceContext(cx))),
            _ => None,
        })
    }

    pub fn implementations<P: Plugin>(published: Vec<Published<P>>) -> Self {
        let interfaces = published.iter().map(|Published(id, _)| id.clone()).collect();
        let mut new =
            Self::new::<P>(PluginKind::Implementation, Batches::None, move |plugin, call, _| {
                let Call::Invoke(call) = call else { return None };
                let Published(_, dispatch) =
                    published.iter().find(|one| one.0 == call.interface)?;
                Some(dispatch(plugin, &call.method, &call.args))
            });
        new.info.interfaces = interfaces;
        new
    }

    pub fn importers<P: Importer>() -> Self {
        let new =
            Self::new::<P>(PluginKind::Importer, Batches::None, |plugin, call, cx| match call {
                Call::Import { bytes, .. } => {
                    done(plugin.import(&bytes, &mut EditContext::new(cx)))
                }
                _ => None,
            });
        new.with_extensions(P::EXTENSIONS)
    }

    pub fn exporters<P: Exporter>() -> Self {
        let new =
            Self::new::<P>(PluginKind::Exporter, Batches::None, |plugin, call, cx| match call {
                Call::Export { .. } => done(plugin.export(&ExportContext(cx)).map(Buffer::from)),
                _ => None,
            });
        new.with_extensions(P::EXTENSIONS)
    }
}
