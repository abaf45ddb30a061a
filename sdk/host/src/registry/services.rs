//! The running services of modules, and the messages between them.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
};

use maquette::{
    __private::unknown,
    Message, PluginKind, Reply, Value,
    abi::PluginInstance,
    protocol::{
        call,
        request::{self, ServiceRequest},
    },
};

use super::{Answer, Capabilities, Catalog, PluginType, RegisteredModule};
use crate::base::{Error, ErrorKind, Result, lock};

/// An exchange that is longer than this is taken to be endless.
const MAX_POSTS: usize = 10_000;

#[derive(Default)]
pub(super) struct Services {
    /// In the order that they started.
    running: Vec<Running>,
    posted: VecDeque<Post>,
}

struct Running {
    plugin: Arc<PluginType>,
    instance: PluginInstance,
}

struct Post {
    from: String,
    to: Option<String>,
    message: Message,
}

impl Services {
    /// Starts all of a module's services, or none.
    pub(super) fn start(&mut self, catalog: &Catalog, module: &RegisteredModule) -> Result<()> {
        // A clone of the registry may have started another version.
        self.stop(&module.info().id);
        let posted = self.posted.len();
        for plugin in module
            .plugins
            .iter()
            .filter(|plugin| plugin.info().kind == PluginKind::Service)
        {
            let host = ServiceHost {
                catalog,
                from: plugin.module(),
                posted: Mutex::new(&mut self.posted),
            };
            let start = |mut instance| {
                plugin.call_on(&mut instance, &call::Start, &host.capabilities())?;
                Ok(instance)
            };
            match plugin.create().and_then(start) {
                Ok(instance) => self.running.push(Running {
                    plugin: plugin.clone(),
                    instance,
                }),
                Err(cause) => {
                    self.stop(&module.info().id);
                    self.posted.truncate(posted);
                    return Err(module.error(cause.context("it did not start")));
                }
            }
        }
        Ok(())
    }

    /// Starts modules in order, and then delivers what they posted.
    pub(super) fn start_all(
        &mut self,
        catalog: &Catalog,
        modules: &[Arc<RegisteredModule>],
    ) -> Result<()> {
        for module in modules {
            self.start(catalog, module)?;
        }
        self.deliver_posted(catalog)
    }

    /// Stops modules, the last one first.
    pub(super) fn stop_all(&mut self, modules: &[Arc<RegisteredModule>]) {
        for module in modules.iter().rev() {
            self.stop(&module.info().id);
        }
    }

    fn stop(&mut self, module: &str) {
        let is_of_module = |service: &Running| service.plugin.module() == module;
        while let Some(last) = self.running.iter().rposition(is_of_module) {
            self.running.remove(last).stop();
        }
    }

    pub(super) fn broadcast(
        &mut self,
        catalog: &Catalog,
        message: &Message,
    ) -> Result<Vec<(String, Reply)>> {
        let replies = self.deliver(catalog, message, |_| true);
        self.deliver_posted(catalog).and(replies)
    }

    /// Empties the queue. A service that fails does not keep the others from their messages.
    pub(super) fn deliver_posted(&mut self, catalog: &Catalog) -> Result<()> {
        let mut result = Ok(());
        for _ in 0..MAX_POSTS {
            let Some(Post { from, to, message }) = self.posted.pop_front() else {
                return result;
            };
            let is_for = |module: &str| to.as_deref().map_or(module != from, |to| module == to);
            result = result.and(self.deliver(catalog, &message, is_for).map(drop));
        }
        self.posted.clear();
        Err(Error::new(
            ErrorKind::Limit,
            format!("modules were still posting messages after {MAX_POSTS} of them"),
        ))
    }

    fn deliver(
        &mut self,
        catalog: &Catalog,
        message: &Message,
        is_for: impl Fn(&str) -> bool,
    ) -> Result<Vec<(String, Reply)>> {
        let mut replies = Vec::new();
        let call = call::Receive {
            message: message.clone(),
        };
        for module in catalog
            .modules
            .iter()
            .filter(|module| is_for(&module.info().id))
        {
            let from = module.info().id.as_str();
            for Running { plugin, instance } in &mut self.running {
                if plugin.module() != from {
                    continue;
                }
                let host = ServiceHost {
                    catalog,
                    from,
                    posted: Mutex::new(&mut self.posted),
                };
                replies.push(
                    match plugin.try_call_on(instance, &call, &host.capabilities()) {
                        Ok(reply) => Ok((
                            plugin.info().id.clone(),
                            reply.flatten().unwrap_or_default(),
                        )),
                        Err(cause) => Err(module.error(cause)),
                    },
                );
            }
        }
        replies.into_iter().collect()
    }
}

impl Running {
    fn stop(mut self) {
        // It goes whether it stops well or not, and nobody waits to hear.
        let _ = self
            .plugin
            .try_call_on(&mut self.instance, &call::Stop, &Capabilities::none());
    }
}

impl Drop for Services {
    fn drop(&mut self) {
        while let Some(service) = self.running.pop() {
            service.stop();
        }
    }
}

struct ServiceHost<'a> {
    catalog: &'a Catalog,
    from: &'a str,
    posted: Mutex<&'a mut VecDeque<Post>>,
}

impl ServiceHost<'_> {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            services: Some(self),
            ..self.catalog.capabilities()
        }
    }
}

impl Answer<ServiceRequest> for ServiceHost<'_> {
    fn answer(&self, request: ServiceRequest) -> maquette::Result<Value> {
        let ServiceRequest::Post(request::Post {
            module: to,
            message,
        }) = request;
        if let Some(to) = to.as_deref().filter(|to| self.catalog.module(to).is_none()) {
            self.catalog.check_module_not_refused(to)?;
            return Err(unknown(
                "module",
                to,
                self.catalog.modules.iter().map(|m| &*m.info().id),
            ));
        }
        let post = Post {
            from: self.from.into(),
            to,
            message,
        };
        lock(&self.posted).push_back(post);
        Ok(Value::None)
    }
}
