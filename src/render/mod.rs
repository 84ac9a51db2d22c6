//! Drawing with wgpu, with no window.
