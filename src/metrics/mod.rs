//! Measurements of a tree, in code that knows no generator.
