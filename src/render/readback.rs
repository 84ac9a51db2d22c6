//! Bytes on their way back from the device.

use std::future::poll_fn;
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Poll, Waker};

use super::device::{Device, failure};
use crate::error::Result;
use crate::job::lock;

/// A copy that has been submitted. Ask for it in each frame, or wait for it.
pub struct Readback {
    device: Device,
    buffer: wgpu::Buffer,
    /// Set by whichever thread polls the device when the copy is done.
    mapped: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
    /// Whoever awaits that.
    waker: Arc<Mutex<Option<Waker>>>,
    /// The bytes that count in each row, and the distance from one row to the next.
    row_bytes: usize,
    row_stride: usize,
}

impl Readback {
    /// Submits `encoder`, and after it a copy of a texture's texels.
    pub fn of_texture(device: &Device, mut encoder: wgpu::CommandEncoder, texture: &wgpu::Texture) -> Self {
        let row_bytes = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let row_stride = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let size = u64::from(row_stride) * u64::from(texture.height());
        let buffer = device.empty_buffer("readback", size, wgpu::BufferUsages::MAP_READ);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_stride), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        let readback = Self::of_buffer(device, encoder, buffer);
        Self { row_bytes: row_bytes as usize, row_stride: row_stride as usize, ..readback }
    }

    /// Submits `encoder`, which fills `buffer`.
    pub fn of_buffer(device: &Device, encoder: wgpu::CommandEncoder, buffer: wgpu::Buffer) -> Self {
        device.queue.submit([encoder.finish()]);
        let mapped = Arc::new(OnceLock::new());
        let waker = Arc::new(Mutex::new(None));
        let (signal, waiting) = (mapped.clone(), waker.clone());
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| {
            _ = signal.set(outcome);
            lock(&waiting).take().into_iter().for_each(Waker::wake);
        });
        let size = buffer.size() as usize;
        Self { device: device.clone(), buffer, mapped, waker, row_bytes: size, row_stride: size }
    }

    /// The bytes, if they have arrived. It never waits.
    pub fn poll(&self) -> Result<Option<Vec<u8>>> {
        self.device.poll()?;
        self.mapped.get().map(|outcome| self.bytes(outcome)).transpose()
    }

    /// The bytes, however long they take. A browser cannot wait like this.
    pub fn wait(&self) -> Result<Vec<u8>> {
        pollster::block_on(self.arrival())
    }

    /// The bytes, once they have arrived. In a browser, other things go on meanwhile.
    pub async fn arrival(&self) -> Result<Vec<u8>> {
        self.device.wait()?;
        let mapped = poll_fn(|context| {
            *lock(&self.waker) = Some(context.waker().clone());
            self.mapped.get().map_or(Poll::Pending, Poll::Ready)
        });
        self.bytes(mapped.await)
    }

    /// The rows, without the padding between them.
    fn bytes(&self, outcome: &Result<(), wgpu::BufferAsyncError>) -> Result<Vec<u8>> {
        self.device.catch_errors(|| {
            outcome.as_ref().map_err(failure)?;
            let padded = self.buffer.get_mapped_range(..).map_err(failure)?;
            Ok(padded.chunks(self.row_stride).map(|row| &row[..self.row_bytes]).collect::<Vec<_>>().concat())
        })
    }
}
