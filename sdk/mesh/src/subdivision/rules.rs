//! The choices that shape a subdivided surface, as in OpenSubdiv's `Sdc::Options`.
//!
//! They are plain data that a mesh can carry as its [`SubdivisionRules`].

/// Defines an enum whose variants have names, for files and command lines.
macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($(#[$meta:meta])* $variant:ident $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type { $($(#[$meta])* $variant,)* }

        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in files and on the command line.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

named! {
    /// How new points are placed.
    Scheme {
        /// Towards a smooth surface.
        #[default]
        CatmullClark "catmull-clark",
        /// In the middle of each edge and face, so that the shape stays.
        Linear "linear",
        /// Nowhere: the mesh stays as it is.
        None "none",
    }
}

named! {
    /// What happens at the open border of a mesh.
    #[doc(alias = "VtxBoundaryInterpolation")]
    Boundary {
        /// The faces that touch it shape the surface but are left out, unless its edges are hard creases.
        None "none",
        /// It becomes a smooth curve.
        EdgeOnly "edge-only",
        /// The same, but a point that has only one face stays where it is.
        #[default]
        EdgeAndCorner "edge-and-corner",
    }
}

named! {
    /// How texture coordinates, and other values on corners, are smoothed.
    #[doc(alias = "face-varying", alias = "FVarLinearInterpolation")]
    UvMode {
        /// Everywhere; the border of an island becomes a smooth curve.
        Smooth "smooth",
        /// Everywhere but at a corner of an island that has only one face.
        #[default]
        PinCorners "pin-corners",
        /// Inside the islands only.
        PinBorders "pin-borders",
        /// Nowhere.
        Linear "linear",
    }
}

named! {
    /// How a crease that is not hard wears off.
    #[doc(alias = "CreasingMethod")]
    CreaseDecay {
        /// By one at each level.
        #[default]
        Uniform "uniform",
        /// The same after blending with the creases that it meets, so that sharpness varies smoothly.
        Chaikin "chaikin",
    }
}

named! {
    /// How much a triangle of the cage counts at its edges.
    #[doc(alias = "TriangleSubdivision")]
    TriangleRule {
        /// As any other face.
        #[default]
        Standard "standard",
        /// More, which lessens the ripples around it.
        Smooth "smooth",
    }
}

/// The rules that a cage was modelled for. What is `None` is left to others, and then to its default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SubdivisionRules {
    /// What happens at open borders.
    pub boundary: Option<Boundary>,
    /// How values on corners are smoothed.
    pub uv: Option<UvMode>,
    /// How creases wear off.
    pub decay: Option<CreaseDecay>,
    /// How much triangles count.
    pub triangles: Option<TriangleRule>,
}

impl SubdivisionRules {
    /// These rules, with those of `other` where they have none.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self {
            boundary: self.boundary.or(other.boundary),
            uv: self.uv.or(other.uv),
            decay: self.decay.or(other.decay),
            triangles: self.triangles.or(other.triangles),
        }
    }
}
