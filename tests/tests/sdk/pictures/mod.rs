//! Pictures as other programs save and read them.
