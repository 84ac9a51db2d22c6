//! STL, PLY and glTF, each through its crate.

use std::io::Cursor;
use std::path::Path;

use base64::Engine;
use glam::{DMat4, Mat4, Vec3};
use gltf::accessor::{DataType, Dimensions};
use ply_rs_bw::ply::{Property, PropertyAccess, PropertyAccessResult};

use super::soup::{Soup, check_triangle_count};
use crate::error::{Error, Result};
use crate::files;

/// The most placed nodes in a glTF scene. It also ends a scene whose nodes form a cycle.
const MAX_GLTF_NODES: usize = 1_000_000;

fn broken(format: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this is not a sound {format} file: {cause}"))
}

pub(super) fn stl(mut bytes: Vec<u8>) -> Result<Soup> {
    let declared =
        bytes.get(80..).and_then(<[u8]>::first_chunk).map(|&count| u32::from_le_bytes(count) as usize);
    match declared.filter(|count| (bytes.len() - 84) / 50 == *count) {
        Some(count) => {
            check_triangle_count(count)?;
            // Some programs start a binary file with `solid`, the mark of a text one.
            bytes[0] = 0;
        }
        None => {
            let text = files::decode(bytes).to_lowercase().replace(',', ".");
            let Some(start) = text.find("facet") else {
                return Err(broken("STL", "it has no faces, or is cut short"));
            };
            // Several solids in one file are read as one.
            let facets =
                text[start..].lines().filter(|line| !line.contains("solid") && !line.trim().is_empty());
            bytes = ["solid crown"]
                .into_iter()
                .chain(facets)
                .chain(["endsolid crown"])
                .collect::<Vec<_>>()
                .join("\n")
                .into();
        }
    }
    let (mut soup, mut cursor) = (Soup::default(), Cursor::new(bytes));
    for triangle in stl_io::create_stl_reader(&mut cursor).map_err(|error| broken("STL", error))? {
        let first = soup.points.len() as u32;
        let corners = triangle.map_err(|error| broken("STL", error))?.vertices;
        soup.points.extend(corners.map(|corner| Vec3::from(corner.0).as_dvec3()));
        soup.add_polygon(&[first, first + 1, first + 2])?;
    }
    Ok(soup)
}

/// A PLY vertex or face; other properties are skipped.
#[derive(Default)]
struct PlyElement {
    point: glam::DVec3,
    corners: Vec<u32>,
}

impl PropertyAccess for PlyElement {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        fn indices<T: TryInto<u32>>(list: Vec<T>) -> Vec<u32> {
            list.into_iter().map(|index| index.try_into().unwrap_or(u32::MAX)).collect()
        }
        if let Some(axis) = ["x", "y", "z"].iter().position(|axis| name.eq_ignore_ascii_case(axis)) {
            self.point[axis] = match property {
                Property::Double(value) => value,
                Property::Float(value) => value.into(),
                Property::Int(value) => value.into(),
                Property::UInt(value) => value.into(),
                Property::Short(value) => value.into(),
                Property::UShort(value) => value.into(),
                Property::Char(value) => value.into(),
                Property::UChar(value) => value.into(),
                _ => f64::NAN,
            };
        } else if name.starts_with("vertex_ind") {
            self.corners = match property {
                Property::ListUInt(list) => list,
                Property::ListInt(list) => indices(list),
                Property::ListShort(list) => indices(list),
                Property::ListUShort(list) => indices(list),
                Property::ListChar(list) => indices(list),
                Property::ListUChar(list) => indices(list),
                _ => Vec::new(),
            };
        }
        PropertyAccessResult::Set
    }
}

pub(super) fn ply(mut bytes: Vec<u8>) -> Result<Soup> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    if !start.contains("format binary") {
        let text = files::decode(bytes).to_lowercase().replace(',', ".");
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        bytes = lines.flat_map(|line| [line, "\n"]).collect::<String>().into();
    }
    let parser = ply_rs_bw::parser::Parser::<PlyElement>::new();
    let header = parser.read_ply_header(&mut bytes.as_slice()).map_err(|error| broken("PLY", error))?;
    check_triangle_count(header.elements.get("face").map_or(0, |faces| faces.count))?;
    if header.elements.values().any(|element| element.count > bytes.len()) {
        return Err(broken("PLY", "its header promises more than the file holds"));
    }
    let payload = parser.read_ply(&mut bytes.as_slice()).map_err(|error| broken("PLY", error))?.payload;
    let elements = |name: &str| payload.get(name).into_iter().flatten();
    let mut soup =
        Soup { points: elements("vertex").map(|vertex| vertex.point).collect(), ..Soup::default() };
    elements("face").try_for_each(|face| soup.add_polygon(&face.corners))?;
    Ok(soup)
}

pub(super) fn gltf(bytes: &[u8], folder: &Path) -> Result<Soup> {
    let file = gltf::Gltf::from_slice(bytes).map_err(|error| broken("glTF", error))?;
    let buffers = file.buffers().map(|buffer| match buffer.source() {
        gltf::buffer::Source::Bin => Ok(file.blob.clone().unwrap_or_default()),
        gltf::buffer::Source::Uri(uri) => match uri.split_once(";base64,") {
            Some((_, data)) => {
                base64::prelude::BASE64_STANDARD.decode(data).map_err(|error| broken("glTF", error))
            }
            None => files::read_bytes(&files::path_from_name(&uri.replace("%20", " "), folder)),
        },
    });
    let buffers = buffers.collect::<Result<Vec<_>>>()?;
    let roots =
        file.default_scene().or_else(|| file.scenes().next()).into_iter().flat_map(|scene| scene.nodes());
    let mut open: Vec<_> = roots.map(|node| (node, DMat4::IDENTITY)).collect();
    let (mut soup, mut placed) = (Soup::default(), 0);
    while let Some((node, outer)) = open.pop() {
        let transform = outer * Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            add_primitive(&mut soup, &primitive, &buffers, transform)?;
        }
        placed += node.children().len();
        if placed > MAX_GLTF_NODES {
            return Err(Error::limit(format!("the scene has more than the limit of {MAX_GLTF_NODES} nodes")));
        }
        open.extend(node.children().map(|child| (child, transform)));
    }
    Ok(soup)
}

fn add_primitive(
    soup: &mut Soup,
    primitive: &gltf::Primitive,
    buffers: &[Vec<u8>],
    transform: DMat4,
) -> Result<()> {
    use gltf::mesh::Mode;
    let Some(points) = primitive.get(&gltf::Semantic::Positions).filter(|points| points.count() > 0) else {
        return Ok(());
    };
    // The crate's readers take these for granted, and panic without them.
    let fits = |accessor: &gltf::Accessor| {
        let stride = accessor.view().and_then(|view| view.stride());
        accessor.count() > 0 && stride.is_none_or(|stride| stride >= accessor.size())
    };
    let plain_points = (points.data_type(), points.dimensions()) == (DataType::F32, Dimensions::Vec3);
    let plain_indices = primitive.indices().is_none_or(|indices| {
        let whole = matches!(indices.data_type(), DataType::U8 | DataType::U16 | DataType::U32);
        whole && indices.dimensions() == Dimensions::Scalar && fits(&indices)
    });
    if !(plain_points && plain_indices && fits(&points)) {
        return Err(broken("glTF", "its positions or indices are not plain numbers; export it uncompressed"));
    }
    check_triangle_count((soup.points.len() + points.count()) / 3)?;
    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(Vec::as_slice));
    let missing = || broken("glTF", "a mesh's data is missing");
    let first = soup.points.len() as u32;
    let positions = reader.read_positions().ok_or_else(missing)?;
    soup.points.extend(positions.map(|point| transform.transform_point3(Vec3::from(point).as_dvec3())));
    let indices: Vec<u32> = match primitive.indices() {
        Some(_) => {
            reader.read_indices().ok_or_else(missing)?.into_u32().map(|i| i.saturating_add(first)).collect()
        }
        None => (first..soup.points.len() as u32).collect(),
    };
    let mirrored = transform.determinant() < 0.0;
    for last in 2..indices.len() {
        let [a, b, c] = match primitive.mode() {
            Mode::Triangles if last % 3 == 2 => [last - 2, last - 1, last],
            Mode::TriangleStrip => [last - 2 + last % 2, last - 1 - last % 2, last],
            Mode::TriangleFan => [0, last - 1, last],
            _ => continue,
        };
        soup.add_polygon(&if mirrored { [a, c, b] } else { [a, b, c] }.map(|corner| indices[corner]))?;
    }
    Ok(())
}
