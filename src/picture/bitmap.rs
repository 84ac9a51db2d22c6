//! Grids of pixels, their connected parts, and the exact distance transform of Felzenszwalb and
//! Huttenlocher, *Distance Transforms of Sampled Functions* (2012).

use std::ops::Range;

use glam::Vec2;
use serde::{Deserialize, Serialize};

/// Values in rows from the top.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Grid<T> {
    pub width: usize,
    pub height: usize,
    pub cells: Vec<T>,
}

pub type Bitmap = Grid<bool>;

impl<T: Copy> Grid<T> {
    pub fn new(width: usize, height: usize, value: T) -> Self {
        Self { width, height, cells: vec![value; width * height] }
    }

    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(width * height);
        for y in 0..height {
            cells.extend((0..width).map(|x| value(x, y)));
        }
        Self { width, height, cells }
    }

    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Grid<U> {
        let cells = self.cells.iter().map(|&cell| change(cell)).collect();
        Grid { width: self.width, height: self.height, cells }
    }

    #[inline]
    pub fn at(&self, x: usize, y: usize) -> T {
        self.cells[y * self.width + x]
    }

    /// The value under a point, if that is in the grid.
    #[inline]
    pub fn under(&self, point: Vec2) -> Option<T> {
        let x = point.x as usize;
        let y = point.y as usize;
        (point.min_element() >= 0.0 && x < self.width && y < self.height).then(|| self.at(x, y))
    }

    pub fn row(&self, y: usize) -> &[T] {
        &self.cells[y * self.width..][..self.width]
    }

    /// The middle of the pixel with an index.
    #[inline]
    pub fn centre(&self, index: usize) -> Vec2 {
        Vec2::new((index % self.width) as f32, (index / self.width) as f32) + 0.5
    }

    /// What to add, with wrapping, to an inner pixel's index to reach its neighbours: anticlockwise
    /// from the right.
    pub fn ring(&self) -> [usize; 8] {
        let row = self.width as isize;
        [1, 1 - row, -row, -1 - row, -1, row - 1, row, row + 1].map(|step| step as usize)
    }
}

impl Bitmap {
    pub fn count(&self) -> usize {
        self.cells.iter().filter(|&&is_set| is_set).count()
    }

    /// The columns and the rows that hold set pixels.
    pub fn extent(&self) -> Option<[Range<usize>; 2]> {
        let is_used = |&y: &usize| self.row(y).contains(&true);
        let rows = (0..self.height).find(is_used)?..(0..self.height).rfind(is_used)? + 1;
        let left = rows.clone().filter_map(|y| self.row(y).iter().position(|&is_set| is_set)).min()?;
        let right = rows.clone().filter_map(|y| self.row(y).iter().rposition(|&is_set| is_set)).max()?;
        Some([left..right + 1, rows])
    }

    /// A part of the bitmap, with an empty margin round it.
    pub fn cut(&self, [columns, rows]: [Range<usize>; 2], margin: usize) -> Self {
        let mut part = Self::new(columns.len() + 2 * margin, rows.len() + 2 * margin, false);
        for (line, y) in part.cells.chunks_mut(part.width).skip(margin).zip(rows) {
            line[margin..][..columns.len()].copy_from_slice(&self.row(y)[columns.clone()]);
        }
        part
    }

    pub fn inverted(&self) -> Self {
        self.map(|is_set| !is_set)
    }

    /// Every pixel within `radius` of a set one.
    pub fn widened(&self, radius: f32) -> Self {
        self.squared_distances().map(|squared| squared <= radius * radius)
    }

    /// The square of each pixel's distance to the nearest set one.
    pub fn squared_distances(&self) -> Grid<f32> {
        let width = self.width;
        let far = (self.width + self.height) as f32;
        let mut grid = self.map(|is_set| if is_set { 0.0 } else { far });
        let cells = &mut grid.cells;
        for index in width..cells.len() {
            cells[index] = cells[index].min(cells[index - width] + 1.0);
        }
        for index in (0..cells.len() - width).rev() {
            cells[index] = cells[index].min(cells[index + width] + 1.0);
        }
        // The parabolas of a row's lower envelope: column, height there, and where each takes over.
        let mut envelope: Vec<[f64; 3]> = Vec::with_capacity(width);
        for row in cells.chunks_mut(width) {
            envelope.clear();
            for (x, &rise) in row.iter().enumerate() {
                let x = x as f64;
                let height = f64::from(rise).powi(2);
                let mut from = f64::NEG_INFINITY;
                while let Some(&[rival, its_height, its_start]) = envelope.last() {
                    from = (height - its_height + x * x - rival * rival) / (2.0 * (x - rival));
                    if from > its_start {
                        break;
                    }
                    envelope.pop();
                }
                envelope.push([x, height, from]);
            }
            let mut lowest = 0;
            for (x, cell) in row.iter_mut().enumerate() {
                while lowest + 1 < envelope.len() && envelope[lowest + 1][2] < x as f64 {
                    lowest += 1;
                }
                let [column, height, _] = envelope[lowest];
                *cell = ((x as f64 - column).powi(2) + height) as f32;
            }
        }
        grid
    }

    /// A number from 1 for each group of set pixels that touch at a side or a corner, and the size
    /// of each group. Clear pixels get 0, whose size is given as 0.
    pub fn parts(&self) -> (Grid<u32>, Vec<usize>) {
        let mut labels = self.map(|_| 0_u32);
        let mut sizes = vec![0];
        let mut waiting = Vec::new();
        for first in 0..self.cells.len() {
            if !self.cells[first] || labels.cells[first] != 0 {
                continue;
            }
            let label = sizes.len() as u32;
            let mut size = 0;
            labels.cells[first] = label;
            waiting.push((first % self.width, first / self.width));
            while let Some((x, y)) = waiting.pop() {
                size += 1;
                for y in y.saturating_sub(1)..self.height.min(y + 2) {
                    for x in x.saturating_sub(1)..self.width.min(x + 2) {
                        let index = y * self.width + x;
                        if self.cells[index] && labels.cells[index] == 0 {
                            labels.cells[index] = label;
                            waiting.push((x, y));
                        }
                    }
                }
            }
            sizes.push(size);
        }
        (labels, sizes)
    }

    /// Intersection over union with a bitmap of the same size.
    pub fn overlap(&self, other: &Self) -> f64 {
        let both = self.cells.iter().zip(&other.cells).filter(|&(&a, &b)| a && b).count();
        both as f64 / (self.count() + other.count() - both).max(1) as f64
    }
}
