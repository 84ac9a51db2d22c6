//! How values become bytes, to pass between a browser's page and its workers, which share no memory.
//!
//! The format is MessagePack, since a recipe leaves keys out and so needs a format that names them.
//! Both ends are one build, and nothing is stored in it.
//!
//! A field with `#[serde(with = "wire")]` holds a picture, or an `Arc` whose identity matters. One
//! with `#[serde(with = "wire::bulk")]` holds a long array.

mod shared;

use image::RgbaImage;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_bytes::{ByteBuf, Bytes};

#[cfg(all(feature = "app", any(test, target_family = "wasm")))]
pub use shared::Table;

/// A value that serde cannot carry by itself, or not as it must be.
pub trait Carried: Sized {
    fn put<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
    fn get<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

pub fn serialize<T: Carried, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.put(serializer)
}

pub fn deserialize<'de, T: Carried, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::get(deserializer)
}

/// Such a value on its way out, inside a collection.
struct Going<'a, T>(&'a T);

impl<T: Carried> Serialize for Going<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.put(serializer)
    }
}

/// The same, on its way in.
#[derive(Deserialize)]
struct Coming<T: Carried>(#[serde(deserialize_with = "T::get")] T);

impl<T: Carried> Carried for Option<T> {
    fn put<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_ref().map(Going).serialize(serializer)
    }

    fn get<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(deserializer)?.map(|Coming(value)| value))
    }
}

impl<T: Carried> Carried for Vec<T> {
    fn put<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter().map(Going))
    }

    fn get<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::deserialize(deserializer)?.into_iter().map(|Coming(value)| value).collect())
    }
}

impl<T: Carried> Carried for (u64, T) {
    fn put<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.0, Going(&self.1)).serialize(serializer)
    }

    fn get<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(|(key, Coming(value))| (key, value))
    }
}

impl Carried for RgbaImage {
    fn put<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.width(), self.height(), Bytes::new(self.as_raw())).serialize(serializer)
    }

    fn get<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (width, height, pixels): (u32, u32, ByteBuf) = Deserialize::deserialize(deserializer)?;
        Self::from_raw(width, height, pixels.into_vec()).ok_or_else(|| D::Error::custom("too few pixels"))
    }
}

/// A long array of plain values, packed by postcard, which spends no bytes on names or types.
pub mod bulk {
    use serde::de::DeserializeOwned;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
    use serde_bytes::ByteBuf;

    pub fn serialize<T: Serialize, S: Serializer>(array: &T, serializer: S) -> Result<S::Ok, S::Error> {
        let bytes: Vec<u8> = postcard::to_extend(array, Vec::new()).map_err(ser::Error::custom)?;
        serializer.serialize_bytes(&bytes)
    }

    pub fn deserialize<'de, T: DeserializeOwned, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<T, D::Error> {
        postcard::from_bytes(&ByteBuf::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

/// One of the program's own few names. Under this alias serde does not try to borrow it from the bytes.
pub type Name = &'static str;

/// Reads a [`Name`]. Each distinct one is kept for good, once.
pub fn name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Name, D::Error> {
    static KEPT: std::sync::Mutex<Vec<Name>> = std::sync::Mutex::new(Vec::new());
    let name = String::deserialize(deserializer)?;
    let mut kept = crate::system::lock(&KEPT);
    let known = kept.iter().copied().find(|known| *known == name);
    Ok(known.unwrap_or_else(|| *kept.push_mut(name.leak())))
}
