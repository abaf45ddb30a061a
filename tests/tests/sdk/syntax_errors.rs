//! A mistake in a scene file gets a message that leads to the fix.

use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::registry;

fn message(text: &str) -> String {
    Document::from_ron(text, registry())
        .unwrap_err()
        .to_string()
}

/// The message for a node with these fields, which start in the first column of line 2.
fn message_for_fields(fields: &str) -> String {
    message(&format!(
        "Scene(version: 1, nodes: [Object(type: \"org.maquette.sphere\",\n{fields})])"
    ))
}

#[test]
fn a_message_has_the_column_the_field_what_was_found_and_what_is_right() {
    let cases = [
        (
            "scale: 2",
            "column 8, in `scale`: expected three numbers, such as `(1, 2, 3)`, found `2`",
        ),
        (
            "position: Vector(0, 1, 0)",
            "column 11, in `position`: expected three numbers, such as `(1, 2, 3)`, found `Vector`",
        ),
        (
            "position: (0, 1)",
            "column 16, in `position`: expected three numbers, such as `(1, 2, 3)`, found `)`",
        ),
        (
            "name: Ball",
            "column 7, in `name`: expected a text in quotes, found `Ball`",
        ),
        (
            "name: \"é\", enabled: 1",
            "column 21, in `enabled`: expected `true` or `false`, found `1`",
        ),
        ("id: -3", "column 5, in `id`: "),
        (
            "name: \"a\" id: 3",
            "column 11, in `name`: expected `,` or `)`, found `id`",
        ),
        (
            "params: {radius: Float(1)}",
            "column 10, in `params`: expected a name in quotes, such as `\"radius\"`, found `radius`",
        ),
        (
            "params: {\"radius\" Float(1)}",
            "column 19, in `params`: expected `:`, found `Float`",
        ),
        (
            "params: {\"radius\": Flaot(1)}",
            "column 20, in `radius`: unknown kind `Flaot`; did you mean `Float`?",
        ),
        (
            "params: {\"size\": Vector(1, 2)}",
            "column 29, in `size`: expected three numbers, found `)`",
        ),
    ];
    for (fields, expected) in cases {
        assert_contains!(message_for_fields(fields), &format!("line 2: {expected}"));
    }
    assert_eq!(
        message("Scene(version: 1, frame_rate: 30)"),
        "line 1: column 31, in `frame_rate`: expected a frame rate in quotes, such as `\"30\"`, found `30`"
    );
}

#[test]
fn a_hint_gives_the_fix() {
    let cases = [
        ("params: {\"caps\": true}", "; write `Bool(true)`"),
        ("params: {\"segments\": 8}", "; write `Int(8)`"),
        ("params: {\"mode\": \"grid\"}", "; write `Text(\"grid\")`"),
        (
            "params: {\"segments\": Int(8.5)}",
            "; a fraction is written `Float(8.5)`",
        ),
        (
            "params: {\"radius\": Float(1,5)}",
            "; a decimal comma must be a point",
        ),
        ("position: (0,5, 1, 2)", "; a decimal comma must be a point"),
        (
            "name: “Ball”",
            "; a text goes between straight double quotes",
        ),
        (
            "name: 'Ball'",
            "; a text goes between straight double quotes",
        ),
        ("# The ball\n", "; a comment starts with `//`"),
        (
            r#"params: {"file": File("C:\pictures")}"#,
            r"write `\\` or `/`",
        ),
    ];
    for (fields, hint) in cases {
        assert_ends_with!(message_for_fields(fields), hint);
    }
}

#[test]
fn there_is_no_hint_where_none_applies() {
    assert_ends_with!(message("Scene(version: 1, range: (0,10))"), "found `0`");
    assert_ends_with!(
        message_for_fields("position: (0,1,2), scale: big"),
        "found `big`"
    );
}

#[test]
fn a_bracket_or_a_text_that_is_not_closed_is_named_where_it_opens() {
    let cases = [
        (
            "Scene(version: 1, nodes: [\nObject(type: \"org.maquette.cone\"),\n)",
            "line 3: column 1, in `nodes`: expected `]` to close the `[` of line 1, found `)`",
        ),
        (
            "Scene(version: 1, nodes: [\nObject(type: \"org.maquette.cone\"",
            "expected `)` to close the `Object(` of line 2, found the end of the file",
        ),
        (
            "Scene(version: 1, nodes: [\nObject(type: \"org.maq",
            "line 2: column 14, in `type`: the file ends within the text that starts here",
        ),
    ];
    for (text, expected) in cases {
        assert_contains!(message(text), expected);
    }
}

const SCENE: &str = r#"Scene(version: 1, range: ("0", "2"), nodes: [
    // A ball, größer als nötig.
    Object(id: 1, type: "org.maquette.sphere", name: "Bäll \"1\"", position: (0, 0.5, -1e2), params: {
        "segments": Int(8), /* inline */ "other": List([Map({"a": Vector(1, 2, 3)}), None]),
    }),
])"#;

proptest! {
    #![proptest_config(crate::cases(300))]

    #[test]
    fn any_typo_gives_a_scene_or_a_message_with_a_line(
        at in 0..SCENE.chars().count(),
        removed in 0..3usize,
        typed in prop::sample::select(vec!["", "(", ")", "]", "{", "\"", ",", ":", "é", "\\", "/*", "9", "\n"]),
    ) {
        let before = SCENE.chars().take(at);
        let after = SCENE.chars().skip(at + removed);
        let text: String = before.chain(typed.chars()).chain(after).collect();
        if let Err(error) = Document::from_ron(&text, Registry::new()) {
            let message = error.to_string();
            prop_assert!(message.starts_with("line "), "{}", message);
        }
    }
}

#[test]
fn a_scene_reads_the_same_however_its_text_was_saved() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{FEFF}{SCENE}");
    let files = [
        marked.clone().into_bytes(),
        SCENE.replace('\n', "\r\n").into_bytes(),
        SCENE.replace('\n', "\r").into_bytes(),
        format!("\n\n{}\n\n\0", SCENE.replace('\n', " \t\n\n")).into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(SCENE, u16::to_le_bytes),
        // Latin-1.
        SCENE.chars().map(|letter| letter as u8).collect(),
    ];
    let expected = Document::from_ron(SCENE, registry()).unwrap().to_ron();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.RON");
    for (index, bytes) in files.into_iter().enumerate() {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(
            Document::open(&path, registry()).unwrap().to_ron(),
            expected,
            "file {index}"
        );
    }
}
