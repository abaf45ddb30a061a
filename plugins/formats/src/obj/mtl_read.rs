//! Reads MTL libraries: it splits each into [`Definition`]s, has a [`Look`] made of each, and names the
//! statements that were not used.

use std::{cell::LazyCell, collections::BTreeSet};

use maquette::{decode_text, prelude::*};

use super::{
    mtl_definition::{Definition, Location, Statement},
    mtl_files::{FoundFile, find_libraries},
    mtl_textures::Textures,
    mtl_values::take_values,
    parse::Mention,
    unread::{Unread, listed},
    words::{is_among, split_keyword, take_statement, undecoded_arguments},
};
use crate::{look::Look, omissions::Omissions};

/// The keywords of MTL and its PBR extension, but for those that start with `map_`.
const KEYWORDS: &str = "newmtl ka kd ks ke kt tf illum d tr ns ni sharpness pr pm ps pc pcr aniso anisor bump \
                        norm disp decal refl";

/// A material of a library.
pub(super) struct Defined {
    pub look: Look,
    /// Where its `newmtl` is.
    pub place: String,
    /// The bytes of its name, if that is not ASCII.
    pub undecoded_name: Option<Vec<u8>>,
}

/// The materials of all libraries that were read so far.
pub(super) struct Libraries<'a> {
    omissions: &'a Omissions,
    cx: &'a Context<'a>,
    textures: Textures<'a>,
    unread: Unread,
    defined: Vec<Defined>,
}

impl<'a> Libraries<'a> {
    pub(super) fn new(omissions: &'a Omissions, cx: &'a Context<'a>) -> Self {
        Self {
            omissions,
            cx,
            textures: Textures::new(cx),
            unread: Unread::default(),
            defined: Vec::new(),
        }
    }

    /// Reads the libraries that some `mtllib` statements name. One that is missing or is not text is a warning.
    pub(super) fn read_named(&mut self, statements: &[Mention]) {
        let mut seen = BTreeSet::new();
        let mut missing = Vec::new();
        for statement in statements {
            if !seen.insert(&statement.name) {
                continue;
            }
            let found = find_libraries(&statement.name, self.cx);
            if found.iter().any(Option::is_none) {
                missing.push(statement);
            }
            for FoundFile { path, bytes } in found.into_iter().flatten() {
                if let Err(cause) = self.read(&bytes, &path) {
                    self.omissions
                        .leave_out(cause.context(&path), "libraries that cannot be read");
                }
            }
        }
        let names = listed(missing.iter().map(|library| format!("{:?}", library.name)));
        let message = match missing.len() {
            0 => return,
            1 => format!("the material library {names} is missing"),
            _ => format!("{names} material libraries are missing"),
        };
        self.omissions
            .note(format_args!("line {}", missing[0].line), message);
    }

    /// Reads the library at `path`.
    pub(super) fn read(&mut self, bytes: &[u8], path: &str) -> Result<()> {
        let text = decode_text(bytes)?;
        let undecoded = LazyCell::new(|| undecoded_arguments(bytes));
        for mut definition in definitions(&text, path, self.omissions) {
            let mut look = Look::new(&definition.name);
            self.textures.take(&mut definition, &mut look);
            take_values(&mut definition, &mut look);
            for statement in &definition.statements {
                self.unread.add(statement.place, &statement.keyword);
            }
            let undecoded_name = if look.name.is_ascii() {
                None
            } else {
                undecoded.get(definition.place.line - 1)
            };
            self.defined.push(Defined {
                look,
                place: definition.place.to_string(),
                undecoded_name: undecoded_name.map(|name| name.to_vec()),
            });
        }
        Ok(())
    }

    /// Notes what was not used, and returns the materials.
    pub(super) fn finish(self) -> Vec<Defined> {
        self.unread.report("statements", self.omissions);
        let options = &self.textures.unread_options;
        options.report("options of maps", self.omissions);
        self.defined
    }
}

fn definitions<'a>(
    mut text: &str,
    library: &'a str,
    omissions: &'a Omissions,
) -> Vec<Definition<'a>> {
    let mut definitions: Vec<Definition> = Vec::new();
    let mut is_by_blender = false;
    let mut lines = 0;
    while !text.is_empty() {
        let place = Location {
            library,
            line: lines + 1,
        };
        let line = take_statement(&mut text, &mut lines, is_keyword);
        let (keyword, arguments) = split_keyword(&line);
        if let Some(comment) = line.strip_prefix('#') {
            let comment = comment.trim_start().to_ascii_lowercase();
            is_by_blender |= definitions.is_empty() && comment.starts_with("blender");
        } else if keyword.eq_ignore_ascii_case("newmtl") {
            definitions.push(Definition {
                name: arguments.into(),
                place,
                is_by_blender,
                statements: Vec::new(),
                omissions,
            });
        } else if !keyword.is_empty() {
            match definitions.last_mut() {
                Some(definition) => definition.statements.push(Statement {
                    keyword: keyword.into(),
                    arguments: arguments.into(),
                    place,
                }),
                None => omissions.leave_out(place, "statements before the first `newmtl`"),
            }
        }
    }
    definitions
}

fn is_keyword(word: &str) -> bool {
    is_among(word, KEYWORDS) || word.starts_with("map_") && !word.contains('.')
}
