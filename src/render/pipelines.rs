//! The shaders, and a pipeline for each kind of surface in each kind of pass, made when first used.

use std::sync::Mutex;

use rustc_hash::FxHashMap;
use wgpu::{BindingType, BufferBindingType, SamplerBindingType, TextureSampleType, TextureViewDimension};

use super::pattern::Pattern;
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
    /// The same as plain, with leaves that are lit more quickly.
    Rough,
    Ids,
    IdColors,
    Shadow,
}

impl Output {
    pub fn samples(self) -> u32 {
        if self == Self::Smooth { 4 } else { 1 }
    }

    pub fn is_lit(self) -> bool {
        matches!(self, Self::Smooth | Self::Plain | Self::Rough)
    }
}

pub struct Pipelines {
    pub pass: wgpu::BindGroupLayout,
    pub storage: wgpu::BindGroupLayout,
    pub material: wgpu::BindGroupLayout,
    wood: wgpu::ShaderModule,
    organs: wgpu::ShaderModule,
    backdrop: wgpu::ShaderModule,
    made: Mutex<FxHashMap<(Surface, Output), wgpu::RenderPipeline>>,
    /// The triangles of a chunk of tubes, by their rings and the vertices in each.
    pub grids: Mutex<FxHashMap<[u32; 2], Pattern>>,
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
        let layout = |label: &str, types: &[BindingType]| {
            let entry = |(binding, &ty)| {
                // Only vertex shaders read records.
                let mut visibility = wgpu::ShaderStages::VERTEX;
                visibility.set(wgpu::ShaderStages::FRAGMENT, ty != storage);
                wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
            };
            let entries: Vec<_> = (0..).zip(types).map(entry).collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: Some(label),
                entries: &entries,
            })
        };
        let module = |label: &str, text: &'static str| {
            let source = wgpu::ShaderSource::Wgsl(text.into());
            device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
        };
        Self {
            pass: layout(
                "pass",
                &[
                    buffer(BufferBindingType::Uniform, false),
                    buffer(BufferBindingType::Uniform, true),
                    storage,
                    texture(TextureSampleType::Depth, TextureViewDimension::D2Array),
                    BindingType::Sampler(SamplerBindingType::Comparison),
                    picture,
                    BindingType::Sampler(SamplerBindingType::Filtering),
                ],
            ),
            storage: layout("records", &[storage]),
            material: layout("material", &[picture, picture]),
            wood: module("wood", WOOD),
            organs: module("organs", ORGANS),
            backdrop: module("backdrop", BACKDROP),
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
        // The shader, its number of bind groups, and its entry points for vertices and for lit pixels.
        let (module, groups, vertex, lit) = match surface {
            Surface::Tube => (&self.wood, 3, "tube", "bark"),
            Surface::Ribbon if output.is_lit() => (&self.wood, 3, "lit_ribbon", "tint"),
            Surface::Ribbon if output == Output::Shadow => (&self.wood, 3, "true_ribbon", ""),
            Surface::Ribbon => (&self.wood, 3, "wide_ribbon", ""),
            Surface::Organ if output == Output::Rough => (&self.organs, 4, "organ", "rough_blade"),
            Surface::Organ => (&self.organs, 4, "organ", "blade"),
            Surface::Ghost => (&self.organs, 4, "organ", "ghost"),
            Surface::Backdrop => (&self.backdrop, 1, "screen", "backdrop"),
        };
        let is_blended = surface >= Surface::Ribbon && output.is_lit();
        let target = |format| wgpu::ColorTargetState {
            format,
            blend: is_blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            write_mask: wgpu::ColorWrites::ALL,
        };
        let (fragment, targets) = match output {
            Output::Smooth | Output::Plain | Output::Rough => (Some(lit), vec![Some(target(COLOR_FORMAT))]),
            Output::Ids => (Some("ids"), vec![Some(target(ID_FORMAT))]),
            Output::IdColors => (Some("id_colors"), vec![Some(target(COLOR_FORMAT))]),
            Output::Shadow => ((surface == Surface::Organ).then_some("cut_out"), Vec::new()),
        };
        let bind_group_layouts =
            &[&self.pass, &self.storage, &self.material, &self.storage].map(Some)[..groups];
        let label = format!("{surface:?} for {output:?}");
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some(&label),
            bind_group_layouts,
            ..Default::default()
        });
        // Or a slanted surface would fall into its own shadow. Depth is reversed, so the bias is negative.
        let away_from_the_sun = wgpu::DepthBiasState { constant: 0, slope_scale: -1.5, clamp: 0.0 };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&label),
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
