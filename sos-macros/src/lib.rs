//! Macros that declare languages and their equations.
