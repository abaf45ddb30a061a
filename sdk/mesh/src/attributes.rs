//! [`Attributes`]: those of one mesh, by name.
//!
//! It is a persistent map. Each tag of an object keeps a mesh with one attribute more than the last, and
//! all those meshes together take memory in proportion to the attributes, not to their square.

use rpds::RedBlackTreeMapSync;

use crate::{Attribute, PolyMesh, names};

#[derive(Clone, Default)]
pub(crate) struct Attributes(RedBlackTreeMapSync<String, Attribute>);

impl Attributes {
    pub(crate) fn get(&self, name: &str) -> Option<&Attribute> {
        self.0.get(name)
    }

    pub(crate) fn get_mut(&mut self, name: &str) -> Option<&mut Attribute> {
        self.0.get_mut(name)
    }

    pub(crate) fn insert(&mut self, name: String, attribute: Attribute) {
        self.0.insert_mut(name, attribute);
    }

    pub(crate) fn remove(&mut self, name: &str) -> Option<Attribute> {
        let removed = self.get(name).cloned()?;
        self.0.remove_mut(name);
        Some(removed)
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&str, &Attribute) -> bool) {
        // The clone is cheap, and leaves this one free to change.
        for (name, attribute) in self.clone().iter() {
            if !keep(name, attribute) {
                self.0.remove_mut(name);
            }
        }
    }

    /// In order of name.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&String, &Attribute)> {
        self.0.iter()
    }

    /// Those whose names start with `prefix`, found without looking at the others.
    pub(crate) fn starting_with(
        &self,
        prefix: &'static str,
    ) -> impl Iterator<Item = (&String, &Attribute)> {
        self.0
            .range(prefix.to_owned()..)
            .take_while(move |(name, _)| name.starts_with(prefix))
    }
}

impl Extend<(String, Attribute)> for Attributes {
    fn extend<I: IntoIterator<Item = (String, Attribute)>>(&mut self, entries: I) {
        for (name, attribute) in entries {
            self.insert(name, attribute);
        }
    }
}

impl FromIterator<(String, Attribute)> for Attributes {
    fn from_iter<I: IntoIterator<Item = (String, Attribute)>>(entries: I) -> Self {
        let mut attributes = Self::default();
        attributes.extend(entries);
        attributes
    }
}

impl PartialEq for Attributes {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0) || (self.0.size() == other.0.size() && self.iter().eq(other.iter()))
    }
}

impl std::fmt::Debug for Attributes {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// What a host needs to show a plugin only some of the attributes.
impl PolyMesh {
    #[doc(hidden)]
    pub fn attribute_count(&self) -> usize {
        self.attributes.0.size()
    }

    /// The mesh with only the attributes that are `wanted`, and those that have a meaning.
    #[doc(hidden)]
    #[must_use]
    pub fn narrowed(&self, wanted: &[String]) -> Self {
        let mut attributes = Attributes::default();
        for name in wanted.iter().map(String::as_str).chain(names::WITH_MEANING) {
            if let Some(attribute) = self.attribute(name) {
                attributes.insert(name.into(), attribute.clone());
            }
        }
        for prefix in names::PREFIXES_WITH_MEANING {
            let found = self.attributes.starting_with(prefix);
            attributes.extend(found.map(|(name, attribute)| (name.clone(), attribute.clone())));
        }
        Self {
            attributes,
            ..self.clone()
        }
    }

    /// This mesh, which was made of `narrow`, with the attributes of `whole` that `narrow` lacks.
    /// `None` if they no longer fit it.
    #[doc(hidden)]
    pub fn widened(&self, narrow: &Self, whole: &Self) -> Option<Self> {
        if self.points.len() != whole.points.len()
            || self.offsets != whole.offsets
            || self.corners != whole.corners
        {
            return None;
        }
        let mut attributes = whole.attributes.clone();
        for (name, _) in narrow.attributes.iter() {
            attributes.remove(name);
        }
        attributes.extend(
            self.attributes
                .iter()
                .map(|(name, attribute)| (name.clone(), attribute.clone())),
        );
        Some(Self {
            attributes,
            ..self.clone()
        })
    }
}
