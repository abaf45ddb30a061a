//! The glTF reader, held against the specification and its extensions.
