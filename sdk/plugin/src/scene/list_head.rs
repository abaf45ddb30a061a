//! The lists that nodes are in: a [`ListHead`] for each [`Branch`], and a [`Place`] in one.

use super::NodeId;
use crate::Data;

/// One of the separate trees that a document or a node owns. A node's type decides which it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Data)]
#[non_exhaustive]
pub enum Branch {
    /// Things with a place in space. They belong to the document or to an object.
    Objects,
    /// They belong to an object.
    Tags,
    /// They belong to the document.
    Materials,
    /// With graphs and their nodes. They belong to the document, to the node that uses them, or to a graph.
    Shaders,
    /// They belong to the document or to a layer.
    Layers,
    /// They belong to the node that they animate.
    Tracks,
}

impl Branch {
    /// Every branch.
    pub const ALL: &[Self] = &[
        Self::Objects,
        Self::Tags,
        Self::Materials,
        Self::Shaders,
        Self::Layers,
        Self::Tracks,
    ];

    /// What one node of this branch is called, such as "object".
    pub fn noun(self) -> &'static str {
        match self {
            Self::Objects => "object",
            Self::Tags => "tag",
            Self::Materials => "material",
            Self::Shaders => "shader",
            Self::Layers => "layer",
            Self::Tracks => "track",
        }
    }
}

/// The anchor of a list of nodes: one branch of the document, or of a node.
///
/// A head is not a node. The children of a node are its list of its own branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Data)]
#[doc(alias = "GeListHead")]
pub struct ListHead {
    owner: Option<NodeId>,
    branch: Branch,
}

impl ListHead {
    /// The document's own list of `branch`.
    pub const fn root(branch: Branch) -> Self {
        Self {
            owner: None,
            branch,
        }
    }

    /// The list of `branch` that `owner` has.
    pub const fn of(owner: NodeId, branch: Branch) -> Self {
        Self {
            owner: Some(owner),
            branch,
        }
    }

    /// The node that owns the list; `None` if the document does.
    pub const fn owner(self) -> Option<NodeId> {
        self.owner
    }

    /// The branch.
    pub const fn branch(self) -> Branch {
        self.branch
    }
}

/// Where to put a node. Its own branch decides the list: a tag put under an object joins its tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub enum Place {
    /// First in the document's list.
    First,
    /// Last in the document's list.
    Last,
    /// Just before this node.
    #[doc(alias = "InsertBefore")]
    Before(NodeId),
    /// Just after this node.
    #[doc(alias = "InsertAfter")]
    After(NodeId),
    /// First in this node's list.
    #[doc(alias = "InsertUnder")]
    Under(NodeId),
    /// Last in this node's list.
    #[doc(alias = "InsertUnderLast")]
    UnderLast(NodeId),
}
