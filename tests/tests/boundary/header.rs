//! The C compiler confirms that each header lays its types out as Rust does.

use std::{fmt::Write, mem::offset_of, process::Command};

use maquette::{
    ElementType,
    abi::raw::{self, *},
};

use crate::{in_repository, read};

/// C that only compiles if the header agrees with Rust.
#[derive(Default)]
struct Assertions {
    source: String,
    structs: Vec<&'static str>,
}

impl Assertions {
    fn equal(&mut self, expression: &str, value: impl std::fmt::Display) {
        writeln!(
            self.source,
            "_Static_assert({expression} == {value}, \"{expression} is {value} in Rust\");"
        )
        .unwrap();
    }
}

/// Asserts the size and alignment of each struct, and the offset of each of its fields.
macro_rules! layouts {
    ($all:ident; $($c:ident = $rust:ty { $($c_field:literal = $($field:ident).+),* })*) => {$(
        $all.structs.push(stringify!($c));
        $all.equal(concat!("sizeof(", stringify!($c), ")"), size_of::<$rust>());
        $all.equal(concat!("_Alignof(", stringify!($c), ")"), align_of::<$rust>());
        $($all.equal(
            concat!("offsetof(", stringify!($c), ", ", $c_field, ")"),
            offset_of!($rust, $($field).+),
        );)*
    )*};
}

/// Asserts that each constant has the same value in C, where its name starts with `MQ_`.
macro_rules! constants {
    ($all:ident; $($module:ident::$name:ident),*) => {$(
        $all.equal(concat!("MQ_", stringify!($name)), $module::$name);
    )*};
}

fn assertions() -> Assertions {
    let mut all = Assertions::default();
    layouts! { all;
        MqText = Text { "data" = data, "len" = len }
        MqOwner = RawOwner { "retain" = retain, "release" = release }
        MqValue = RawValue {
            "kind" = kind, "element" = element,
            "as.integer" = data.integer, "as.number" = data.number,
            "as.vector" = data.vector, "as.color" = data.color, "as.time" = data.time,
            "as.link" = data.link, "as.text" = data.text,
            "as.list.data" = data.list.data, "as.list.len" = data.list.len,
            "as.map.data" = data.map.data, "as.map.len" = data.map.len,
            "as.array.data" = data.array.data, "as.array.len" = data.array.len,
            "as.array.owner" = data.array.owner
        }
        MqEntry = RawEntry { "key" = key, "value" = value }
        MqReply = RawReply { "data" = data, "send" = send }
        MqChannel = RawChannel { "name" = name, "element" = element, "data" = data }
        MqBatch = RawBatch {
            "len" = len, "channels" = channels.data, "channel_count" = channels.len
        }
        MqLanes = RawLanes {
            "memory" = memory, "size" = size, "len" = len,
            "inputs" = inputs.data, "input_count" = inputs.len,
            "outputs" = outputs.data, "output_count" = outputs.len
        }
        MqHost = RawHost { "table" = table }
        MqModule = RawModule { "table" = table }
        MqLibrary = RawLibrary {
            "abi_major" = abi_major, "abi_minor" = abi_minor, "module" = module
        }
        MqRequestTable = RequestTable { "request" = request }
        MqSampleTable = SampleTable { "sample" = sample }
        MqModuleTable = ModuleTable {
            "describe" = describe, "create" = create, "destroy" = destroy, "call" = call
        }
        MqShaderTable = ShaderTable { "shade" = shade }
        MqNodeTable = NodeTable { "run" = run }
    }
    constants! { all;
        raw::ABI_MAJOR, raw::ABI_MINOR, raw::OK, raw::FAILED, raw::UNSUPPORTED,
        kind::NONE, kind::BOOL, kind::INT, kind::FLOAT, kind::ANGLE, kind::VECTOR, kind::ROTATION,
        kind::COLOR, kind::TEXT, kind::FILE, kind::TIME, kind::LINK, kind::LIST, kind::MAP,
        kind::ARRAY
    }
    all.equal("sizeof(MqStatus)", size_of::<Status>());
    for (code, element) in ELEMENTS.map(ElementType::name).iter().enumerate() {
        all.equal(&format!("MQ_{}", element.to_uppercase()), code);
    }
    all
}

fn check(folder: &str) {
    let assertions = assertions();
    let header = read(&format!("{folder}/maquette.h"));
    for name in header
        .lines()
        .filter_map(|line| line.strip_prefix("} ")?.strip_suffix(';'))
    {
        assert!(
            assertions.structs.contains(&name),
            "the layout of {name} is not tested"
        );
    }

    let desk = tempfile::tempdir().unwrap();
    let file = desk.path().join("layout.c");
    std::fs::write(
        &file,
        format!("#include \"maquette.h\"\n{}", assertions.source),
    )
    .unwrap();
    let mut cc = Command::new("cc");
    cc.args(["-std=c11", "-fsyntax-only", "-I"])
        .arg(in_repository(folder))
        .arg(file);
    let output = cc.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn todays_header_agrees_with_rust() {
    check("sdk/plugin/include");
}

#[test]
fn the_header_of_the_first_release_agrees_with_rust() {
    check("tests/v1");
}
