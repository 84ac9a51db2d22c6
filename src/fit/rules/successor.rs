//! The right side of a rule, and edits to it that keep its brackets balanced.

use std::ops::Range;

use rand::RngExt;

use crate::rng::Stream;

/// The most symbols in a successor.
pub const LONGEST: usize = 32;

/// Symbols from `F X + - [ ]`.
pub type Successor = Vec<u8>;

fn pick(symbols: &[u8], stream: &mut Stream) -> u8 {
    symbols[stream.random_range(0..symbols.len())]
}

/// A side branch: perhaps a turn, and a letter or two.
fn branch(letters: &[u8], stream: &mut Stream) -> Successor {
    let mut branch = vec![b'['];
    for _ in 0..[1, 1, 1, 2, 2, 3][stream.random_range(0..6)] {
        if stream.random_bool(if branch.len() == 1 { 0.85 } else { 0.5 }) {
            branch.push(pick(b"+-", stream));
        }
        branch.push(pick(letters, stream));
    }
    branch.push(b']');
    branch
}

/// A few letters, turns and side branches.
pub fn random(letters: &[u8], stream: &mut Stream) -> Successor {
    let mut successor = vec![b'F'];
    for _ in 0..stream.random_range(2..=6) {
        match stream.random_range(0..10) {
            0..5 => successor.extend(branch(letters, stream)),
            5..9 => successor.push(pick(letters, stream)),
            _ => successor.push(pick(b"+-", stream)),
        }
    }
    tidy(&mut successor);
    successor
}

/// The symbol at a place, or the whole branch if that is a bracket.
fn item(successor: &[u8], at: usize) -> Range<usize> {
    let mut depth = 0;
    let mut closes = |&index: &usize| {
        depth += i32::from(successor[index] == b'[') - i32::from(successor[index] == b']');
        depth == 0
    };
    match successor[at] {
        b']' => (0..=at).rev().find(&mut closes).unwrap_or(0)..at + 1,
        _ => at..(at..successor.len()).find(&mut closes).unwrap_or(at) + 1,
    }
}

/// One edit: of a symbol, a pair of brackets, or a branch.
pub fn mutate(successor: &mut Successor, letters: &[u8], stream: &mut Stream) {
    let symbol = |stream: &mut Stream| pick(if stream.random() { letters } else { b"+-" }, stream);
    let gap = stream.random_range(0..=successor.len());
    let Some(last) = successor.len().checked_sub(1) else { return successor.push(b'F') };
    let chosen = item(successor, stream.random_range(0..=last));
    match stream.random_range(0..16) {
        0..3 => successor.insert(gap, symbol(stream)),
        3..5 => drop(successor.splice(gap..gap, branch(letters, stream))),
        5..8 => drop(successor.drain(chosen)),
        8..10 => drop(successor.splice(chosen, [symbol(stream)])),
        10 => {
            for symbol in successor[chosen].iter_mut().filter(|symbol| b"+-".contains(symbol)) {
                *symbol = if *symbol == b'+' { b'-' } else { b'+' };
            }
        }
        11..13 => {
            let moved: Successor = successor.drain(chosen).collect();
            let gap = stream.random_range(0..=successor.len());
            successor.splice(gap..gap, moved);
        }
        13 => drop(successor.splice(gap..gap, successor[chosen].to_vec())),
        _ if chosen.len() > 1 => {
            successor.remove(chosen.end - 1);
            successor.remove(chosen.start);
        }
        _ => {
            let mut end = chosen.end;
            while end <= last && successor[end] != b']' && stream.random_bool(0.6) {
                end = item(successor, end).end;
            }
            successor.insert(end, b']');
            successor.insert(chosen.start, b'[');
        }
    }
    tidy(successor);
}

/// Takes out what can draw nothing: turns that cancel or end a branch, and empty branches.
fn tidy(successor: &mut Successor) {
    let mut kept = Successor::with_capacity(successor.len());
    for &symbol in successor.iter() {
        while symbol == b']' && matches!(kept.last(), Some(b'+' | b'-')) {
            kept.pop();
        }
        match (kept.last(), symbol) {
            (Some(b'+'), b'-') | (Some(b'-'), b'+') | (Some(b'['), b']') => drop(kept.pop()),
            _ => kept.push(symbol),
        }
    }
    *successor = kept;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::stream;

    #[test]
    fn brackets_stay_balanced_through_any_edits() {
        let stream = &mut stream(1, "edits");
        for _ in 0..200 {
            let mut successor = random(b"FX", stream);
            for _ in 0..100 {
                mutate(&mut successor, b"FX", stream);
                let depth = successor.iter().try_fold(0_u32, |depth, symbol| match symbol {
                    b'[' => Some(depth + 1),
                    b']' => depth.checked_sub(1),
                    _ => Some(depth),
                });
                assert_eq!(depth, Some(0), "{}", String::from_utf8_lossy(&successor));
            }
        }
    }

    #[test]
    fn tidying_drops_only_what_draws_nothing() {
        let mut successor = b"F+-[[+]-][-X+]+".to_vec();
        tidy(&mut successor);
        assert_eq!(successor, b"F[-X]+");
    }
}
