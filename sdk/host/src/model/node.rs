//! [`Node`]: a node as it is stored. A scene can have millions, so whatever most of them lack is boxed.

use maquette::{Branch, ListHead, Map, NodeId, glam::DVec3, math::Transform};
use smol_str::SmolStr;

use super::Traits;

/// A node as it is stored.
#[derive(Clone)]
pub(crate) struct Node {
    pub owner: Option<NodeId>,
    pub next: Option<NodeId>,
    /// The list of its own branch.
    pub children: Ends,
    pub pred: Option<NodeId>,
    /// The lists of the other branches, which most nodes lack.
    pub lists: Option<Box<Lists>>,
    /// The transform. Shear is rare, so it is boxed.
    position: DVec3,
    angles: DVec3,
    scale: DVec3,
    shear: Option<Box<DVec3>>,
    pub traits: Traits,
    pub name: SmolStr,
    pub content: Content,
    /// The id in scene files.
    pub number: u64,
    /// It rises along the node's list, so two nodes tell which comes first without a walk between them.
    pub(super) order: u64,
    /// The line of the file that it was read from; zero if none.
    pub line: u32,
    pub branch: Branch,
    /// Whether it waits, outside every list of the document, to be inserted.
    pub is_pending: bool,
}

/// What a node is: its plugin, and the values of that plugin's parameters.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Content {
    pub type_id: SmolStr,
    /// The version of the plugin that the values are meant for.
    pub version: u32,
    pub params: Map,
}

impl Content {
    /// The version of a hand-written node whose plugin is missing: whichever that turns out to have.
    pub(crate) const UNSTATED: u32 = u32::MAX;
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Ends {
    pub first: Option<NodeId>,
    pub last: Option<NodeId>,
}

/// One list for each branch.
pub(crate) type Lists = [Ends; Branch::ALL.len()];

/// The position of a node in the slot map: small, dense, and never zero.
pub(crate) fn slot(id: NodeId) -> u32 {
    id.to_bits() as u32
}

impl Node {
    /// A node that is in no list yet.
    pub(crate) fn new(branch: Branch, name: &str, content: Content, transform: Transform) -> Self {
        let mut node = Self {
            position: DVec3::ZERO,
            owner: None,
            next: None,
            children: Ends::default(),
            pred: None,
            lists: None,
            angles: DVec3::ZERO,
            scale: DVec3::ONE,
            shear: None,
            traits: Traits::DEFAULT,
            name: name.into(),
            content,
            number: 0,
            order: 0,
            line: 0,
            branch,
            is_pending: false,
        };
        node.set_transform(transform);
        node
    }

    /// A node of no type.
    pub(super) fn blank() -> Self {
        let content = Content {
            type_id: SmolStr::default(),
            version: 0,
            params: Map::new(),
        };
        Self::new(Branch::Objects, "", content, Transform::IDENTITY)
    }

    /// A copy of it that is in no list, owns nothing, and has no number yet.
    pub(crate) fn unlinked(self) -> Self {
        Self {
            children: Ends::default(),
            lists: None,
            number: 0,
            line: 0,
            ..self
        }
    }

    pub(crate) fn transform(&self) -> Transform {
        let mut transform = Transform::at(self.position)
            .with_rotation(self.angles)
            .with_scale(self.scale);
        transform.shear = self.shear.as_deref().copied().unwrap_or_default();
        transform
    }

    pub(super) fn set_transform(&mut self, transform: Transform) {
        self.position = transform.position;
        self.angles = transform.rotation;
        self.scale = transform.scale;
        self.shear = (transform.shear != DVec3::ZERO).then(|| Box::new(transform.shear));
    }

    /// Its owner, and the nodes before and after it.
    pub(crate) fn neighbours(&self) -> [Option<NodeId>; 3] {
        [self.owner, self.pred, self.next]
    }

    pub(crate) fn head(&self) -> ListHead {
        self.owner.map_or(ListHead::root(self.branch), |owner| {
            ListHead::of(owner, self.branch)
        })
    }

    pub(super) fn ends(&self, branch: Branch) -> Ends {
        if branch == self.branch {
            return self.children;
        }
        match &self.lists {
            Some(lists) => lists[branch as usize],
            None => Ends::default(),
        }
    }

    pub(super) fn ends_mut(&mut self, branch: Branch) -> &mut Ends {
        if branch == self.branch {
            return &mut self.children;
        }
        &mut self.lists.get_or_insert_default()[branch as usize]
    }
}
