//! Nodes that are made in any order of time, and put into the order of the word at the end.
//!
//! A bud leaves a gap in the word, and all that it grows goes into that gap. The log holds nodes and
//! gaps, each with the gap that it lies in. Within one gap, the log's order is the word's.

use glam::Vec3;

use crate::tree::NO_PARENT;

/// An entry's place in the log; or, with [`FRESH`], its place in a page that is still being written.
pub type EntryId = u32;

const FRESH: EntryId = 1 << 31;
/// The root node. It is also the gap that the whole word lies in.
pub const ROOT: EntryId = 0;
/// The most entries that ids can tell apart.
pub const MOST_ENTRIES: usize = FRESH as usize - 1;

#[derive(Clone, Copy)]
struct Entry {
    gap: EntryId,
    /// The node that a node grows from. A gap has none.
    parent: EntryId,
    point: Vec3,
}

/// The entries that one task writes in one step.
#[derive(Default)]
pub struct Page {
    entries: Vec<Entry>,
}

impl Page {
    pub fn with_capacity(entries: usize) -> Self {
        Self { entries: Vec::with_capacity(entries) }
    }

    #[inline]
    pub fn add_node(&mut self, gap: EntryId, parent: EntryId, point: Vec3) -> EntryId {
        self.entries.push(Entry { gap, parent, point });
        FRESH | (self.entries.len() - 1) as u32
    }

    #[inline]
    pub fn add_gap(&mut self, within: EntryId) -> EntryId {
        self.add_node(within, NO_PARENT, Vec3::ZERO)
    }
}

/// The lasting id of an entry, where the page that it may be fresh in starts at `page_start`.
#[inline]
pub fn settled(id: EntryId, page_start: u32) -> EntryId {
    if id & FRESH == 0 { id } else { page_start + (id & !FRESH) }
}

#[derive(Default)]
pub struct WoodLog {
    /// Each with the id of its first entry.
    pages: Vec<(u32, Page)>,
    /// The entries after the root.
    count: u32,
}

impl WoodLog {
    /// Adds a finished page, and returns the id of its first entry.
    pub fn add(&mut self, page: Page) -> u32 {
        let start = self.count + 1;
        self.count += page.entries.len() as u32;
        if !page.entries.is_empty() {
            self.pages.push((start, page));
        }
        start
    }

    /// The parent and the point of each node, in the order of the word.
    pub fn nodes(self) -> (Vec<u32>, Vec<Vec3>) {
        // A gap is older than all that lies in it, so going backwards counts the nodes in each.
        let mut sizes = vec![0_u32; self.count as usize + 1];
        for (start, page) in self.pages.iter().rev() {
            for (index, entry) in page.entries.iter().enumerate().rev() {
                let id = *start as usize + index;
                sizes[id] += u32::from(entry.parent != NO_PARENT);
                sizes[settled(entry.gap, *start) as usize] += sizes[id];
            }
        }
        let node_count = sizes[ROOT as usize] as usize + 1;

        // Going forwards, each entry takes as many of its gap's next places, and its size gives way to
        // its first place. A node keeps that, and a gap's moves on as it fills.
        let mut places = sizes;
        let mut next_in_word = 1;
        places[ROOT as usize] = 0;
        let mut parents = vec![NO_PARENT; node_count];
        let mut points = vec![Vec3::ZERO; node_count];
        for (start, page) in self.pages {
            for (index, entry) in page.entries.into_iter().enumerate() {
                let id = start as usize + index;
                let size = places[id];
                let next = match settled(entry.gap, start) {
                    ROOT => &mut next_in_word,
                    gap => &mut places[gap as usize],
                };
                let place = std::mem::replace(next, *next + size);
                places[id] = place;
                if entry.parent != NO_PARENT {
                    parents[place as usize] = places[settled(entry.parent, start) as usize];
                    points[place as usize] = entry.point;
                }
            }
        }
        (parents, points)
    }
}
