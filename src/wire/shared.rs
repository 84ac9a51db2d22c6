//! Values behind an `Arc`, which cross once and keep their identity.
//!
//! Much of the program knows that a tree, a crown or a texture is unchanged by its address: a growth
//! reuses the adult tree, and the renderer sends nothing to the device. So each end of a line keeps
//! a table of what has crossed, and from then on only a number crosses.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Carried;

thread_local! {
    /// The table of the message that is being written or read. With none, every value is written whole.
    static IN_USE: RefCell<Option<Table>> = const { RefCell::new(None) };
}

type Anything = dyn Any + Send + Sync;

/// The values that both ends of a line have.
#[derive(Default)]
pub struct Table {
    /// One end counts in even numbers and the other in odd ones.
    next: u64,
    values: FxHashMap<u64, Arc<Anything>>,
    /// By address.
    numbers: FxHashMap<usize, u64>,
    /// The values, while the table is not to keep them alive.
    #[cfg(all(feature = "app", any(test, target_family = "wasm")))]
    loose: Vec<(u64, std::sync::Weak<Anything>)>,
}

impl Table {
    fn add(&mut self, number: u64, value: Arc<Anything>) {
        self.numbers.insert(Arc::as_ptr(&value).addr(), number);
        self.values.insert(number, value);
    }

    /// A value's number, and whether the other end has yet to see it.
    fn number_of(&mut self, value: Arc<Anything>) -> (u64, bool) {
        if let Some(&number) = self.numbers.get(&Arc::as_ptr(&value).addr()) {
            return (number, false);
        }
        self.next += 2;
        self.add(self.next, value);
        (self.next, true)
    }
}

#[cfg(all(feature = "app", any(test, target_family = "wasm")))]
impl Table {
    /// The table for the other end from a default one.
    pub fn far_end() -> Self {
        Self { next: 1, ..Self::default() }
    }

    /// Adds a value to the end of a message.
    pub fn write(&mut self, message: &mut Vec<u8>, value: &impl Serialize) -> crate::error::Result<()> {
        self.using(|| rmp_serde::encode::write_named(message, value))
    }

    /// The value that the other end wrote.
    pub fn read<T: DeserializeOwned>(&mut self, bytes: &[u8]) -> crate::error::Result<T> {
        self.using(|| rmp_serde::from_slice(bytes))
    }

    fn using<T, E: ToString>(&mut self, work: impl FnOnce() -> Result<T, E>) -> crate::error::Result<T> {
        IN_USE.set(Some(std::mem::take(self)));
        let result = work();
        *self = IN_USE.take().unwrap_or_default();
        result.map_err(|error| crate::error::Error::input(error.to_string()))
    }

    /// Stops keeping the values alive, until [`hold`](Self::hold).
    pub fn let_go(&mut self) {
        self.numbers.clear();
        self.loose.extend(self.values.drain().map(|(number, value)| (number, Arc::downgrade(&value))));
    }

    /// Takes hold again of the values that are still in use elsewhere, and lists them.
    pub fn hold(&mut self) -> Vec<u64> {
        for (number, value) in std::mem::take(&mut self.loose) {
            value.upgrade().into_iter().for_each(|value| self.add(number, value));
        }
        self.values.keys().copied().collect()
    }

    /// Forgets all but what the other end [holds](Self::hold).
    pub fn keep_only(&mut self, held: &[u64]) {
        let held: rustc_hash::FxHashSet<u64> = held.iter().copied().collect();
        self.numbers.retain(|_, number| held.contains(number));
        self.values.retain(|number, _| held.contains(number));
    }
}

/// Its number, and the first time also its value.
impl<T: Serialize + DeserializeOwned + Send + Sync + 'static> Carried for Arc<T> {
    fn put<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let known = IN_USE.with_borrow_mut(|table| Some(table.as_mut()?.number_of(self.clone())));
        let (number, is_new) = known.unwrap_or((0, true));
        (number, is_new.then_some(&**self)).serialize(serializer)
    }

    fn get<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (number, value): (u64, Option<T>) = Deserialize::deserialize(deserializer)?;
        let value = IN_USE.with_borrow_mut(|table| match value.map(Arc::new) {
            Some(value) => {
                table.iter_mut().for_each(|table| table.add(number, value.clone()));
                Some(value)
            }
            None => table.as_ref()?.values.get(&number)?.clone().downcast().ok(),
        });
        value.ok_or_else(|| D::Error::custom("a shared value is named but was never sent"))
    }
}

#[cfg(all(test, feature = "app"))]
mod tests {
    use super::*;

    #[derive(Serialize, Deserialize)]
    struct Texts(#[serde(with = "crate::wire")] Vec<Arc<String>>);

    /// The texts as they arrive, and the length of their message.
    fn send(from: &mut Table, to: &mut Table, texts: &[&Arc<String>]) -> (Vec<Arc<String>>, usize) {
        let mut message = Vec::new();
        from.write(&mut message, &Texts(texts.iter().copied().cloned().collect())).unwrap();
        (to.read::<Texts>(&message).unwrap().0, message.len())
    }

    #[test]
    fn a_value_crosses_once_comes_back_as_itself_and_is_freed_at_both_ends() {
        let (page, worker) = (&mut Table::default(), &mut Table::far_end());
        let (long, other) = (Arc::new("a".repeat(1000)), Arc::new("b".to_owned()));
        let (there, length) = send(page, worker, &[&long, &other, &long]);
        assert!((1000..1100).contains(&length) && Arc::ptr_eq(&there[0], &there[2]) && there[1] == other);
        let (back, length) = send(worker, page, &[&there[0], &Arc::new("c".into())]);
        assert!(length < 100 && Arc::ptr_eq(&back[0], &long) && *back[1] == "c");

        page.let_go();
        drop((long, back));
        worker.keep_only(&page.hold());
        assert_eq!([&there[0], &there[1]].map(Arc::strong_count), [2, 2]);
        assert!(Arc::ptr_eq(&send(worker, page, &[&there[1]]).0[0], &other));
        assert!(send(worker, page, &[&there[0]]).1 > 1000);
    }
}
