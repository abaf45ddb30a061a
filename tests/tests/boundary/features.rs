//! Old and new together: unknown methods, questions about features, and plugins that a host must
//! skip.

use std::sync::Arc;

use maquette::{
    abi::ModuleHandle,
    prelude::*,
    protocol::{Argument, Host, Method, ModuleCode, Signature},
    ui::{Event, GuiState, TextMetrics},
};
use maquette_host::{Document, Harness, OpenArea, Registry};
use wiretap::{Listener, tapped, v1_modules};

use crate::{ChangeReply, assert_contains, at, linked, problems, registry_with};

/// A request that only a much later release knows.
#[derive(Data)]
struct Teleport;

impl Method for Teleport {
    const SIGNATURE: Signature = Signature {
        name: "teleport",
        since: 99,
        argument: Argument::None,
        reply: "()",
        help: "",
    };
    type Reply = ();
}

/// Says in warnings what its host has.
#[derive(Plugin)]
#[plugin(id = "test.curious")]
struct Curious;

impl Generator for Curious {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let features = [
            "kind.tag",
            "call.drive",
            "request.time",
            "geometry.parts.render",
            "request.supports",
            "request.teleport",
            "nonsense",
        ];
        let had: Vec<&str> = features
            .into_iter()
            .filter(|feature| cx.host_supports(feature))
            .collect();
        cx.warn(had.join(" "));
        cx.warn(format!(
            "unknown: {}",
            cx.ask(Teleport).unwrap_err().is_unsupported()
        ));
        let missing = NodeId::from_bits(u64::MAX).unwrap();
        cx.warn(format!(
            "failed: {}",
            cx.node(missing).unwrap_err().is_unsupported()
        ));
        Ok(Geometry::default())
    }
}

/// Passes the error of an unknown request on.
#[derive(Plugin)]
#[plugin(id = "test.demanding", needs = "request.time")]
struct Demanding;

impl Generator for Demanding {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        cx.ask(Teleport)?;
        Ok(Geometry::default())
    }
}

maquette::export!(generators: [Curious, Demanding]);

mod needy {
    use super::*;

    #[derive(Plugin)]
    #[plugin(id = "test.needy", needs = "request.time", needs = "request.teleport")]
    struct Needy;

    impl Generator for Needy {
        fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
            Ok(Geometry::default())
        }
    }

    #[maquette::node(id = "test.modern", needs = "request.supports")]
    fn modern(x: f32) -> f32 {
        x + 1.0
    }

    maquette::export!(
        generators: [Needy, Curious],
        nodes: [modern],
        strings: ["de" = "['test.needy']\nlabel = 'Bedürftig'"],
    );
}

fn problems_of(id: &str) -> Vec<String> {
    let mut harness = Harness::new(&[&MODULE]).unwrap();
    harness.add(NodeSpec::new(id).name("It")).unwrap();
    problems(&harness.document().evaluate())
}

#[test]
fn a_plugin_can_ask_what_its_host_has_and_tell_unknown_from_failed() {
    let expected = [
        r#""It": kind.tag call.drive request.time geometry.parts.render request.supports"#,
        r#""It": unknown: true"#,
        r#""It": failed: false"#,
    ];
    assert_eq!(problems_of("test.curious"), expected);
}

#[test]
fn an_unknown_request_that_a_plugin_passes_on_is_named_on_its_node() {
    let expected = r#""It": this host does not support `teleport`; the plugin needs a later one"#;
    assert_eq!(problems_of("test.demanding"), [expected]);
}

/// Like the host of the first release, it fails every request that it does not know.
#[derive(Default)]
struct FirstHost {
    warnings: std::sync::Mutex<Vec<String>>,
}

impl Host for FirstHost {
    fn request(&self, method: &str, argument: &Value) -> Result<Option<Value>> {
        if method != "warn" {
            bail!("unknown choice `{method}`");
        }
        self.warnings.lock().unwrap().push(argument.to()?);
        Ok(Some(Value::None))
    }

    fn sample(&self, _: NodeId, _: &Samples, _: &mut [Color]) -> Result<()> {
        bail!("there are no shaders")
    }
}

fn without_params() -> Value {
    Value::map([("params", Value::map([]))])
}

#[test]
fn in_a_host_that_cannot_be_asked_a_plugin_counts_on_the_first_features() {
    let host = FirstHost::default();
    let mut curious = ModuleHandle::linked(&MODULE)
        .unwrap()
        .create("test.curious")
        .unwrap();
    curious.call("generate", &without_params(), &host).unwrap();
    let expected = [
        "kind.tag call.drive request.time geometry.parts.render",
        "unknown: true",
        "failed: false",
    ];
    assert_eq!(*host.warnings.lock().unwrap(), expected);
}

#[test]
fn a_plugin_answers_an_unknown_call_as_unsupported_and_a_bad_one_as_failed() {
    let host = FirstHost::default();
    let mut curious = ModuleHandle::linked(&MODULE)
        .unwrap()
        .create("test.curious")
        .unwrap();
    assert_eq!(curious.call("teleport", &Value::None, &host), Ok(None));
    assert_eq!(curious.call("deform", &without_params(), &host), Ok(None));
    assert!(curious.call("generate", &Value::Int(1), &host).is_err());
}

#[test]
fn an_event_of_a_later_release_is_unsupported() {
    let host = FirstHost::default();
    let mut pad = v1_modules()[1].create("org.example.v1.pad").unwrap();
    let mut argument = without_params();
    *at(&mut argument, "state") = GuiState::default().to_value();
    *at(&mut argument, "event") = "wink".to_value();
    assert_eq!(pad.call("event", &argument, &host), Ok(None));
}

#[test]
fn a_host_can_ask_what_a_plugin_has() {
    let registry = Registry::new()
        .with(&[&v1_plugins::MODULE, &v1_plugins::base::MODULE])
        .unwrap();
    let sheet = registry.plugin("org.example.v1.sheet").unwrap();
    for feature in [
        "kind.generator",
        "call.generate",
        "call.migrate",
        "geometry.parts.render",
    ] {
        assert!(sheet.supports(feature), "{feature}");
    }
    for feature in [
        "kind.tag",
        "call.deform",
        "call.drive",
        "call.teleport",
        "geometry.parts.aura",
    ] {
        assert!(!sheet.supports(feature), "{feature}");
    }
}

fn without_method(method: &'static str) -> Registry {
    registry_with(
        &v1_modules(),
        ChangeReply {
            method,
            change: |reply: &mut Option<Value>| *reply = None,
        },
    )
}

#[test]
fn a_required_call_that_is_unsupported_is_named_on_its_node() {
    let mut harness = Harness::from(without_method("generate"));
    let error = harness.generate("org.example.v1.sheet").unwrap_err();
    assert_contains(
        error,
        "the generator `org.example.v1.sheet` does not support the method `generate`",
    );
}

#[test]
fn a_host_does_without_an_optional_call() {
    let doc = Document::new(without_method("state"));
    assert!(
        doc.command_state("org.example.v1.rearrange")
            .unwrap()
            .is_enabled()
    );

    let doc = Document::new(without_method("event"));
    let mut area = OpenArea::new(doc.registry(), "org.example.v1.pad").unwrap();
    let effects = area.send(
        &doc,
        &GuiState::default(),
        &|_, _| TextMetrics::default(),
        Event::Timer,
    );
    assert_eq!(effects, Ok(Vec::new()));
}

#[test]
fn a_plugin_that_needs_what_the_host_lacks_is_refused_by_that_name() {
    let error = Registry::new().with(&[&needy::MODULE]).unwrap_err();
    assert_contains(
        &error,
        "`test.needy` needs `request.teleport`, which this host lacks",
    );
    assert!(!error.to_string().contains("test.modern"), "{error}");
}

#[test]
fn plugins_that_need_later_features_are_hidden_from_the_first_host() {
    let description = ModuleHandle::linked(&needy::MODULE)
        .unwrap()
        .describe()
        .unwrap();
    let ids = |key: &str| -> Vec<String> {
        let plugins: Vec<Value> = description.field(key).unwrap();
        plugins
            .iter()
            .map(|plugin| plugin.field("id").unwrap())
            .collect()
    };
    assert_eq!(ids("plugins"), ["test.curious"]);
    assert_eq!(ids("later_plugins"), ["test.needy", "test.modern"]);
    assert_eq!(description.field("strings"), Ok(Value::None));
}

/// Adds keys to a module's description, as a later release might.
struct AddKeys;

impl Listener for AddKeys {
    fn described(&self, description: &mut Value) {
        *at(description, "licence") = "later".to_value();
        *at(description, "plugins.0.icon") = "later".to_value();
    }
}

#[test]
fn unknown_keys_in_a_description_are_ignored() {
    let registry = Registry::new()
        .with(&tapped(&linked(&[&MODULE]), Arc::new(AddKeys)))
        .unwrap();
    assert!(registry.plugin("test.curious").is_ok());
}

#[test]
fn each_parameter_that_a_basic_type_has_gained_is_a_feature() {
    let released = include_str!("../../api/released/parameters.txt");
    for plugin in Registry::new().plugins().map(|plugin| plugin.info()) {
        for param in plugin.params.params() {
            let line = format!("{} {}:", plugin.id, param.name);
            let is_released = released.lines().any(|known| known.starts_with(&line));
            let feature = format!("param.{}.{}", plugin.id, param.name);
            let is_feature = maquette::protocol::features::since(&feature).is_some();
            assert!(is_released || is_feature, "add {feature} to `later_params`");
        }
    }
}
