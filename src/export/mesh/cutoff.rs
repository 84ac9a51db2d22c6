//! Alpha that survives mipmaps.
//!
//! An engine makes a picture's smaller copies by averaging, so from afar a spray that covers a third of
//! its card has an alpha of a third, and a cutoff of a half removes it all. A file cannot bring copies of
//! its own. So the cutoff is lowered instead, and the alpha is bent to keep the near view as it was.

use image::RgbaImage;

/// A lower cutoff would leave too few values of alpha below it.
const LOWEST: f32 = 0.03;
/// Filtering between the texels of a small copy flattens them further.
const MARGIN: f32 = 0.85;

/// The cutoff at which a picture covers as much when blocks of `block` texels a side are averaged.
pub fn for_blocks(image: &RgbaImage, block: u32) -> f32 {
    let columns = image.width().div_ceil(block);
    let mut blocks = vec![Block::default(); (columns * image.height().div_ceil(block)) as usize];
    for (x, y, pixel) in image.enumerate_pixels() {
        let sums = &mut blocks[(y / block * columns + x / block) as usize];
        let alpha = u32::from(pixel[3]);
        sums.texels += 1;
        sums.opaque += u32::from(alpha >= 128);
        sums.above += alpha.saturating_sub(128);
        sums.below += 128_u32.saturating_sub(alpha);
    }
    // With the half moved to c, what is above it is scaled by 1 − c, and what is below it by c. A block
    // stays if the first outweighs the second.
    let highest = |block: &Block| block.above as f32 / (block.above + block.below).max(1) as f32;
    let mut cutoffs: Vec<f32> = blocks.iter().map(highest).collect();
    cutoffs.sort_by(|a, b| b.total_cmp(a));
    // The fullest blocks stay, as many as would hold all that is opaque.
    let kept = blocks.iter().map(|block| block.opaque as f32 / block.texels as f32).sum::<f32>() as usize;
    (cutoffs.get(kept).map_or(1.0, |&cutoff| cutoff) * MARGIN).clamp(LOWEST, 0.5)
}

/// Sums over the texels that make one pixel from afar.
#[derive(Clone, Copy, Default)]
struct Block {
    texels: u32,
    opaque: u32,
    /// How far their alphas lie above a half, and below it.
    above: u32,
    below: u32,
}

/// The picture, with the alpha of a half moved to `cutoff`. The same texels are cut away.
pub fn moved_to(image: &RgbaImage, cutoff: f32) -> RgbaImage {
    let first_kept = (cutoff * 255.0) as u32 + 1;
    let alphas: [u8; 256] = std::array::from_fn(|alpha| match alpha as u32 {
        cut @ ..128 => (cut * (first_kept - 2) / 127) as u8,
        kept => (first_kept + (kept - 128) * (255 - first_kept) / 127) as u8,
    });
    let mut image = image.clone();
    image.pixels_mut().for_each(|pixel| pixel[3] = alphas[usize::from(pixel[3])]);
    image
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thin_stripes_survive_averaging_and_keep_their_edges() {
        // One column in four is opaque, and one is nearly so.
        let image =
            RgbaImage::from_fn(16, 16, |x, _| image::Rgba([0, 0, 0, [255, 127, 0, 0][x as usize % 4]]));
        let cutoff = for_blocks(&image, 8);
        // With that one at the cutoff c, the mean of the four is (1 + c) / 4, which passes c up to 1/3.
        assert!((0.25..0.333).contains(&cutoff), "{cutoff}");
        let ramp = RgbaImage::from_fn(256, 1, |x, _| image::Rgba([0, 0, 0, x as u8]));
        for cutoff in [LOWEST, cutoff, 0.5] {
            let is_kept = |pixel: &image::Rgba<u8>| f32::from(pixel[3]) / 255.0 >= cutoff;
            assert!(
                moved_to(&ramp, cutoff).enumerate_pixels().all(|(x, _, pixel)| is_kept(pixel) == (x >= 128))
            );
        }
    }
}
