//! Comparisons and parameter sweeps.
