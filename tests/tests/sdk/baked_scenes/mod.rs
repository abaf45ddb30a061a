//! Baking changes nothing that one can see.
