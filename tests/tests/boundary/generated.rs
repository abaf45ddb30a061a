//! The names in the C header and the tables in the manual come from the protocol's declaration.
//! With `MAQUETTE_REGENERATE` set, these tests write them anew.

use std::fmt::Write;

use maquette::{
    PluginKind,
    protocol::{Argument, REVISION, Signature, features::HOOKS, request::CAPABILITIES},
};

use crate::{in_repository, read};

/// Checks that the lines between the two marks of a file are `expected`.
#[track_caller]
fn check_block(path: &str, start: &str, end: &str, expected: &str) {
    let text = read(path);
    let (before, rest) = text.split_once(start).expect("the block has a start");
    let (block, after) = rest.split_once(end).expect("the block has an end");
    if std::env::var_os("MAQUETTE_REGENERATE").is_some() {
        std::fs::write(
            in_repository(path),
            [before, start, expected, end, after].concat(),
        )
        .unwrap();
        return;
    }
    assert_eq!(
        block, expected,
        "{path} is out of date; run this test with MAQUETTE_REGENERATE=1"
    );
}

fn plugin_kinds() -> impl Iterator<Item = PluginKind> {
    PluginKind::ALL
        .iter()
        .copied()
        .filter(|kind| kind.export_key().is_some())
}

fn define(family: &str, name: &str, since: u32) -> String {
    let note = if since > 0 {
        format!(" /* Since 1.{since}. */")
    } else {
        String::new()
    };
    format!(
        "#define MQ_{family}_{} \"{name}\"{note}\n",
        name.to_uppercase()
    )
}

#[test]
fn the_header_names_every_kind_call_and_request() {
    let mut block = format!(
        "\n/* This header has the names of ABI 1.MQ_REVISION. */\n\
         #define MQ_REVISION {REVISION}\n\n"
    );
    for kind in plugin_kinds() {
        block += &define("KIND", &kind.to_string(), kind.since());
    }
    block.push('\n');
    for call in plugin_kinds().flat_map(PluginKind::calls).chain(HOOKS) {
        let line = define("CALL", call.name, call.since);
        // Two kinds can share a call.
        if !block.contains(&line) {
            block += &line;
        }
    }
    block.push('\n');
    for request in CAPABILITIES
        .iter()
        .flat_map(|capability| capability.requests)
    {
        block += &define("REQUEST", request.name, request.since);
    }
    block.push('\n');
    let start = "generated from the protocol's declaration. ---- */\n";
    check_block(
        "sdk/plugin/include/maquette.h",
        start,
        "/* ---- End of the generated",
        &block,
    );
}

/// A Rust type as the manual writes the shape of its values.
fn shape(rust: &str) -> String {
    let rust = rust.replace(' ', "");
    if let Some((outer, inner)) = rust.strip_suffix('>').and_then(|rest| rest.split_once('<')) {
        return match outer {
            "Vec" => format!("[{}]", shape(inner)),
            "Option" => format!("{}?", shape(inner)),
            "Buffer" => format!("{} array", inner.to_lowercase()),
            "Answered" => format!("{{result: {}, changed?: map}}", shape(inner)),
            _ => format!("{outer} of {}", shape(inner)),
        };
    }
    let name = match rust.as_str() {
        "()" => "",
        "NodeId" => "link",
        "String" | "FrameRate" => "text",
        "FilePath" => "file",
        "BaseTime" => "time",
        "TimeRange" => "[time, time]",
        "u32" | "u64" => "int",
        "f32" | "f64" => "float",
        "Map" => "map",
        "Value" => "any",
        "DAffine3" => "Matrix",
        "PolyMesh" => "Mesh",
        "Description" => "[Param]",
        other => other,
    };
    name.into()
}

/// The cells of a method: its name, argument, reply, revision and help.
fn cells(method: &Signature) -> String {
    let argument = match method.argument {
        Argument::None => String::new(),
        Argument::Bare(rust) => shape(rust),
        Argument::Map(keys) => {
            let key = |&(key, rust): &(&str, &str)| {
                if key == "params" {
                    key.into()
                } else {
                    format!("{key}: {}", shape(rust))
                }
            };
            format!(
                "{{{}}}",
                keys.iter().map(key).collect::<Vec<_>>().join(", ")
            )
        }
    };
    let code = |text: String| {
        if text.is_empty() {
            text
        } else {
            format!("`{text}`")
        }
    };
    let reply = code(shape(method.reply));
    format!(
        "`{}` | {} | {reply} | 1.{} | {} |",
        method.name,
        code(argument),
        method.since,
        method.help.trim()
    )
}

#[test]
fn the_manual_lists_every_call_and_request() {
    let mut calls = String::from(
        "\n| Kind | Call | Argument | Reply | Since | What it does |\n\
         | --- | --- | --- | --- | --- | --- |\n",
    );
    for kind in plugin_kinds() {
        for call in kind.calls() {
            writeln!(calls, "| `{kind}` | {}", cells(call)).unwrap();
        }
    }
    for hook in HOOKS {
        writeln!(calls, "| A hook | {}", cells(hook)).unwrap();
    }
    calls.push('\n');
    check_block(
        "docs/abi.md",
        "<!-- Generated: calls -->\n",
        "<!-- End -->",
        &calls,
    );

    let mut requests = String::new();
    for capability in CAPABILITIES {
        writeln!(
            requests,
            "\n**{}.** {}\n",
            capability.name,
            capability.help.trim()
        )
        .unwrap();
        requests += "| Request | Argument | Reply | Since | What it does or gives |\n\
            | --- | --- | --- | --- | --- |\n";
        for request in capability.requests {
            writeln!(requests, "| {}", cells(request)).unwrap();
        }
    }
    requests.push('\n');
    check_block(
        "docs/abi.md",
        "<!-- Generated: requests -->\n",
        "<!-- End -->",
        &requests,
    );
}
