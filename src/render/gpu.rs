//! The graphics device, with what all of its renderers share.

use std::sync::Arc;

use super::device::{Device, failure};
use super::pipelines::Pipelines;
use super::textures::Textures;
use crate::error::{Error, ErrorKind, Result};
use crate::system::IN_BROWSER;
use crate::texture::Texture;

/// A graphics device, with the shaders and textures that its renderers share. Cloning it is cheap.
#[derive(Clone)]
pub struct Gpu {
    pub(crate) device: Device,
    pub(super) pipelines: Arc<Pipelines>,
    pub(super) textures: Arc<Textures>,
    info: Arc<wgpu::AdapterInfo>,
}

impl Gpu {
    /// Opens the best adapter, within wgpu's default limits. It needs no display.
    pub fn new() -> Result<Self> {
        pollster::block_on(Self::new_async())
    }

    pub(crate) async fn new_async() -> Result<Self> {
        let described = wgpu::InstanceDescriptor {
            backends: wgpu::Backends::PRIMARY,
            flags: wgpu::InstanceFlags::empty(),
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        };
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let instance = wgpu::Instance::new(described.with_env());
        let adapter = instance.request_adapter(&options).await.map_err(|_| Self::missing())?;
        let described = wgpu::DeviceDescriptor { label: Some("arborlab"), ..Default::default() };
        let (device, queue) = adapter.request_device(&described).await.map_err(failure)?;
        Self::wrap(&adapter, device, queue)
    }

    /// Uses a device that is already open, such as the window's.
    pub(crate) fn wrap(adapter: &wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Result<Self> {
        if !adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::VERTEX_STORAGE) {
            return Err(Self::missing());
        }
        let device = Device::new(device, queue);
        let pipelines = Arc::new(device.catch_errors(|| Ok(Pipelines::new(&device.raw)))?);
        let textures = Arc::new(device.catch_errors(|| Ok(Textures::new(&device)))?);
        Ok(Self { device, pipelines, textures, info: Arc::new(adapter.get_info()) })
    }

    /// What to say when there is no adapter to draw with.
    pub(crate) fn missing() -> Error {
        if IN_BROWSER {
            return Error::new(ErrorKind::Device, "this browser gives no WebGPU adapter to draw with");
        }
        Error::new(
            ErrorKind::Device,
            "no graphics adapter was found; install your card's Vulkan driver, or Mesa's software one \
             (the package `mesa-vulkan-drivers`)",
        )
    }

    /// The adapter's name.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// Whether it draws on the CPU, and so is slow.
    pub fn is_software(&self) -> bool {
        self.info.device_type == wgpu::DeviceType::Cpu
    }

    /// Fails once the device is lost, as when its driver is reset. Nothing more can be drawn with it.
    pub fn check(&self) -> Result<()> {
        self.device.check()
    }

    /// Records for a vertex shader to read. There must be at least one.
    pub(super) fn storage<T: bytemuck::Pod>(&self, label: &str, items: &[T]) -> Storage {
        let buffer = self.device.buffer(label, items, wgpu::BufferUsages::STORAGE);
        let group = self.device.bind_group(label, &self.pipelines.storage, [buffer.as_entire_binding()]);
        Storage { group, buffer }
    }

    /// Writes records over the same number of older ones, or into a new buffer.
    pub(super) fn store<T: bytemuck::Pod>(&self, label: &str, storage: &mut Option<Storage>, items: &[T]) {
        match storage {
            Some(storage) => self.device.queue.write_buffer(&storage.buffer, 0, bytemuck::cast_slice(items)),
            None => *storage = Some(self.storage(label, items)),
        }
    }

    /// The colours and relief of a surface; plain white with no texture.
    pub(super) fn material(&self, texture: Option<&Arc<Texture>>) -> wgpu::BindGroup {
        self.textures.material(&self.device, &self.pipelines.material, texture)
    }
}

/// A buffer of records, ready to bind.
pub(super) struct Storage {
    buffer: wgpu::Buffer,
    pub group: wgpu::BindGroup,
}
