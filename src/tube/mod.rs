//! The shape of a branch's surface.
