//! From a picture to an L-system.
