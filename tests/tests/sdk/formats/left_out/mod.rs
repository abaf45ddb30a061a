//! The exporters: whatever they leave out is named.
