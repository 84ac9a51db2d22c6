//! Many plants round a building.
