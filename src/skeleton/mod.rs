//! Skeleton files: our own CSV, SWC and cylinder tables.
