//! The shaders, and a pipeline for each kind of surface in each kind of pass, made when first used.

use std::sync::Mutex;

use rustc_hash::FxHashMap;
use wgpu::{BindingType, BufferBindingType, SamplerBindingType, TextureSampleType, TextureViewDimension};

use crate::job::lock;

pub const COLOR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
pub const ID_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rg32Uint;

macro_rules! shader {
    ($($name:literal),*) => { concat!($(include_str!(concat!("shaders/", $name, ".wgsl"))),*) };
}

const WOOD: &str = shader!("rotation", "pass", "light", "tube", "wood");
const ORGANS: &str = shader!("rotation", "pass", "light", "organ");
const BACKDROP: &str = shader!("pass", "light", "backdrop");

/// A kind of thing to draw, in the order of drawing: opaque ones first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Surface {
    Organ,
    Tube,
    Backdrop,
    /// A branch too thin for a tube, as a strip that faces the eye.
    Ribbon,
    Ghost,
}

/// What a pass writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Output {
    /// Lit colours, with four samples to a pixel.
    Smooth,
    Plain,
    Ids,
    IdColors,
    Shadow,
}

impl Output {
    pub fn samples(self) -> u32 {
        if self == Self::Smooth { 4 } else { 1 }
    }

    pub fn is_lit(self) -> bool {
        matches!(self, Self::Smooth | Self::Plain)
    }
}

pub struct Pipelines {
    pub pass: wgpu::BindGroupLayout,
    pub storage: wgpu::BindGroupLayout,
    pub material: wgpu::BindGroupLayout,
    modules: [wgpu::ShaderModule; 3],
    made: Mutex<FxHashMap<(Surface, Output), wgpu::RenderPipeline>>,
    /// The triangles of a chunk of tubes, by their rings and the vertices in each.
    pub grids: Mutex<FxHashMap<[u32; 2], super::pass::Pattern>>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let buffer =
            |ty, has_dynamic_offset| BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None };
        let texture = |sample_type, view_dimension| BindingType::Texture {
            sample_type,
            view_dimension,
            multisampled: false,
        };
        let storage = buffer(BufferBindingType::Storage { read_only: true }, false);
        let picture = texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D2);
        let layout = |types: &[BindingType]| {
            let entry = |(binding, &ty)| {
                // Only vertex shaders read records.
                let mut visibility = wgpu::ShaderStages::VERTEX;
                visibility.set(wgpu::ShaderStages::FRAGMENT, ty != storage);
                wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
            };
            let entries: Vec<_> = (0..).zip(types).map(entry).collect();
            device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        };
        let module = |text: &'static str| {
            let source = wgpu::ShaderSource::Wgsl(text.into());
            device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
        };
        Self {
            pass: layout(&[
                buffer(BufferBindingType::Uniform, false),
                buffer(BufferBindingType::Uniform, true),
                storage,
                texture(TextureSampleType::Depth, TextureViewDimension::D2Array),
                BindingType::Sampler(SamplerBindingType::Comparison),
                picture,
                BindingType::Sampler(SamplerBindingType::Filtering),
            ]),
            storage: layout(&[storage]),
            material: layout(&[picture, picture]),
            modules: [WOOD, ORGANS, BACKDROP].map(module),
            made: Mutex::default(),
            grids: Mutex::default(),
        }
    }

    pub fn get(&self, device: &wgpu::Device, surface: Surface, output: Output) -> wgpu::RenderPipeline {
        lock(&self.made)
            .entry((surface, output))
            .or_insert_with(|| self.make(device, surface, output))
            .clone()
    }

    fn make(&self, device: &wgpu::Device, surface: Surface, output: Output) -> wgpu::RenderPipeline {
        let (module, groups, vertex, lit) = match surface {
            Surface::Tube => (0, 3, "tube", "bark"),
            Surface::Ribbon if output.is_lit() => (0, 3, "lit_ribbon", "tint"),
            Surface::Ribbon if output == Output::Shadow => (0, 3, "true_ribbon", ""),
            Surface::Ribbon => (0, 3, "wide_ribbon", ""),
            Surface::Organ => (1, 4, "organ", "blade"),
            Surface::Ghost => (1, 4, "organ", "ghost"),
            Surface::Backdrop => (2, 1, "screen", "backdrop"),
        };
        let is_blended = surface >= Surface::Ribbon && output.is_lit();
        let target = |format| wgpu::ColorTargetState {
            format,
            blend: is_blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            write_mask: wgpu::ColorWrites::ALL,
        };
        let (fragment, targets) = match output {
            Output::Smooth | Output::Plain => (Some(lit), vec![Some(target(COLOR_FORMAT))]),
            Output::Ids => (Some("ids"), vec![Some(target(ID_FORMAT))]),
            Output::IdColors => (Some("id_colors"), vec![Some(target(COLOR_FORMAT))]),
            Output::Shadow => ((surface == Surface::Organ).then_some("cut_out"), Vec::new()),
        };
        let bind_group_layouts =
            &[&self.pass, &self.storage, &self.material, &self.storage].map(Some)[..groups];
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts,
            ..Default::default()
        });
        let module = &self.modules[module];
        let away_from_the_sun = wgpu::DepthBiasState { constant: 0, slope_scale: -1.5, clamp: 0.0 };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(vertex),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: wgpu::PrimitiveState {
                cull_mode: (surface == Surface::Tube).then_some(wgpu::Face::Back),
                ..Default::default()
            },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(!is_blended),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: if output == Output::Shadow { away_from_the_sun } else { Default::default() },
            }),
            multisample: wgpu::MultisampleState { count: output.samples(), ..Default::default() },
            fragment: fragment.map(|name| wgpu::FragmentState {
                module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
