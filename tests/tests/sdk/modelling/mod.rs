//! The generators, on the shapes that trouble them.
