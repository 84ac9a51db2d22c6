//! Stretching a plant over a crown and clipping it to shape.
