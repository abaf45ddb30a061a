//! Writing files: no input is destroyed, and no output is left half written.
