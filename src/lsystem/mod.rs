//! The L-system language: grammars, derivation and the turtle.
