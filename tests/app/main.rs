//! Drives the real window as a user does: by labels, keys and the mouse.

#![cfg(feature = "app")]

mod bending;
mod device;
mod driver;
mod editor;
mod files;
mod garden;
mod lab;
mod links;
mod model;
mod shaping;
