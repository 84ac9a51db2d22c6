//! An open graphics device: how data goes to it and comes back, and how its failures become errors.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Once, OnceLock};

use crate::error::{Error, ErrorKind, Result};
use crate::job::lock;
use crate::system::IN_BROWSER;

/// Whether any device of this process has been lost.
static ANY_LOST: AtomicBool = AtomicBool::new(false);

/// Keeps the panics that follow the loss of a device off the terminal, for the whole process.
///
/// wgpu and egui panic in some calls on a lost device. Those panics are caught and returned as
/// errors, but Rust would print them first. A program calls this once, before it draws.
pub fn silence_lost_device_panics() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !ANY_LOST.load(Relaxed) {
                usual(panic);
            }
        }));
    });
}

/// A device with its queue. Cloning it is cheap.
#[derive(Clone)]
pub struct Device {
    pub raw: wgpu::Device,
    pub queue: wgpu::Queue,
    /// Why the device was lost. It never comes back.
    loss: Arc<OnceLock<String>>,
    /// The first error that no scope caught, as on the threads that fill buffers.
    stray_error: Arc<Mutex<Option<String>>>,
}

impl Device {
    /// Takes over the device's error handlers, since wgpu's own one panics.
    pub fn new(raw: wgpu::Device, queue: wgpu::Queue) -> Self {
        let device = Self { raw, queue, loss: Arc::default(), stray_error: Arc::default() };
        let loss = device.loss.clone();
        device.raw.set_device_lost_callback(move |reason, message| {
            let is_destroyed = reason == wgpu::DeviceLostReason::Destroyed;
            ANY_LOST.fetch_or(!is_destroyed, Relaxed);
            loss.get_or_init(|| {
                if is_destroyed { "its driver failed, or it was closed".into() } else { message }
            });
        });
        let stray_error = device.stray_error.clone();
        device.raw.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            lock(&stray_error).get_or_insert(error.to_string());
        }));
        device
    }

    /// Fails once the device is lost, as when its driver is reset or its card is unplugged.
    pub fn check(&self) -> Result<()> {
        match self.loss.get() {
            Some(cause) => {
                Err(Error::new(ErrorKind::Device, format!("the graphics device was lost ({cause})")))
            }
            None => Ok(()),
        }
    }

    /// Runs `work`, and returns whatever goes wrong on the device meanwhile as an error.
    pub fn catch_errors<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        self.check()?;
        if IN_BROWSER {
            // A scope would answer only after this call. The handler has the error for a later one.
            let outcome = work();
            return lock(&self.stray_error).take().map_or(outcome, |error| Err(failure(error)));
        }
        // A shader that the driver cannot compile is an internal error, not one of validation.
        let scopes = [OutOfMemory, Internal, Validation].map(|filter| self.raw.push_error_scope(filter));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        // Scopes close in reverse. The last error here is the cause, and the others follow from it.
        let errors: Vec<_> =
            scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        // Waiting on a lost device panics. Any other panic is a fault of ours, and goes on.
        self.check()?;
        let outcome = outcome.unwrap_or_else(|panic| resume_unwind(panic));
        let stray_error = lock(&self.stray_error).take();
        match stray_error.or(errors.last().map(ToString::to_string)) {
            Some(error) => Err(failure(error)),
            None => outcome,
        }
    }

    /// Runs the callbacks of the work that is done, and does not wait for the rest.
    pub fn poll(&self) -> Result<()> {
        self.catch_errors(|| self.raw.poll(wgpu::PollType::Poll).map(drop).map_err(failure))
    }

    /// Waits until everything that was submitted is done. In a browser it returns at once.
    pub fn wait(&self) -> Result<()> {
        self.catch_errors(|| self.raw.poll(wgpu::PollType::wait_indefinitely()).map(drop).map_err(failure))
    }

    pub fn encoder(&self, label: &str) -> wgpu::CommandEncoder {
        self.raw.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }

    /// A buffer of zeros, that can be copied into.
    pub fn empty_buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let usage = usage | wgpu::BufferUsages::COPY_DST;
        self.raw.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// A buffer that holds some items.
    pub fn buffer<T: bytemuck::Pod>(
        &self,
        label: &str,
        items: &[T],
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        // wgpu's `create_buffer_init` would panic when memory runs out or the device is lost.
        let buffer = self.empty_buffer(label, size_of_val(items) as u64, usage);
        self.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(items));
        buffer
    }

    /// Binds some resources, in order.
    pub fn bind_group<const N: usize>(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        resources: [wgpu::BindingResource; N],
    ) -> wgpu::BindGroup {
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.raw.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(label),
            layout,
            entries: &entries,
        })
    }
}

/// An error of the device, on one line: wgpu spreads its causes over several.
pub fn failure(cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string();
    let words: Vec<&str> = cause.split_whitespace().collect();
    Error::new(ErrorKind::Device, format!("the graphics adapter failed: {}", words.join(" ")))
}
