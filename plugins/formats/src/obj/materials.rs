//! Inserts the materials of an OBJ file, and finds the one that each `usemtl` means.

use std::{cell::LazyCell, ops::Range};

use maquette::{basic, mesh::names, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    NO_MATERIAL,
    mtl_read::Libraries,
    parse::{Mention, Obj},
    words::{before_comment, undecoded_arguments},
};
use crate::look::{Inserter, Look};

pub(super) struct Materials {
    /// By each name that the file or its libraries use.
    by_name: FxHashMap<String, NodeId>,
}

impl Materials {
    /// Inserts the materials of the libraries, and a plain one for each that they lack. `file` is what `obj`
    /// was read from.
    pub(super) fn insert(obj: &Obj, file: &[u8], cx: &mut EditContext) -> Result<Self> {
        let mut libraries = Libraries::new(&obj.omissions, cx);
        libraries.read_named(&obj.libraries);
        let defined = libraries.finish();

        let mut inserter = Inserter::default();
        let mut by_name = FxHashMap::default();
        let mut by_loose_name = FxHashMap::default();
        // A short name may be all that tells a file's encoding, so the model and its library can be decoded
        // in two ways. Their bytes agree even then.
        let mut by_bytes = FxHashMap::default();
        let mut first_looks = FxHashMap::default();
        for material in &defined {
            let look = &material.look;
            if let Some(&first) = first_looks.get(&look.name) {
                if first != look {
                    let outcome = "of materials with the same name, the first is used";
                    obj.omissions.note(&material.place, outcome);
                }
                continue;
            }
            first_looks.insert(&look.name, look);
            let id = inserter.insert(look, cx)?;
            by_name.insert(look.name.clone(), id);
            by_loose_name.entry(loose_name(&look.name)).or_insert(id);
            if let Some(bytes) = &material.undecoded_name {
                by_bytes.entry(&bytes[..]).or_insert(id);
            }
        }

        let undecoded = LazyCell::new(|| undecoded_arguments(file));
        for Mention { name, line } in obj.materials.values() {
            if by_name.contains_key(name) || ["", NO_MATERIAL].contains(&&*loose_name(name)) {
                continue;
            }
            let mut found = by_loose_name.get(&loose_name(name));
            if found.is_none() && !name.is_ascii() {
                found = undecoded.get(line - 1).and_then(|&name| by_bytes.get(name));
            }
            let id = if let Some(&id) = found {
                id
            } else {
                let outcome = "materials that no library has are plain grey";
                obj.omissions.note(format_args!("line {line}"), outcome);
                inserter.insert(&Look::new(name), cx)?
            };
            by_name.insert(name.clone(), id);
        }
        Ok(Self { by_name })
    }

    /// The node for the mesh of `faces`, with a slot for each material that they use.
    pub(super) fn assign(
        &self,
        mut mesh: PolyMesh,
        obj: &Obj,
        faces: Range<usize>,
    ) -> Result<basic::Mesh> {
        let mut runs: Vec<_> = obj
            .materials
            .within(faces)
            .map(|(run, mention)| (run, self.by_name.get(&mention.name).copied()))
            .collect();
        // The faces before the first `usemtl` have no material.
        if let Some((first, _)) = runs.first()
            && first.start > 0
        {
            runs.insert(0, (0..first.start, None));
        }
        let mut links = Vec::new();
        let mut slot_of_material = FxHashMap::default();
        let mut slots = Vec::new();
        for (run, material) in runs {
            let slot = *slot_of_material.entry(material).or_insert(links.len());
            if slot == links.len() {
                links.push(Link(material));
            }
            slots.resize(run.end, slot as u32);
        }
        if links.len() > 1 {
            mesh.set_attribute(names::MATERIAL, Attribute::new(Domain::Face, slots))?;
        }
        Ok(basic::Mesh::new(mesh, links))
    }
}

/// What is left of a name without its case, its spacing, its quotes and any comment after it.
fn loose_name(name: &str) -> String {
    let words: Vec<_> = before_comment(name)
        .trim_matches('"')
        .split_whitespace()
        .collect();
    words.join(" ").to_lowercase()
}
