//! The tree and the paths, against trying every key.

use fastrand::Rng;
use sos_kernel::OpId;

use super::key::Symbol;
use super::{Frozen, Index, Key};

const FROZEN: [Frozen; 3] = [Frozen::Query, Frozen::Entry, Frozen::Neither];

fn rigid(hash: u64, arity: u8) -> Symbol {
    Symbol::Rigid { hash: hash + 10, arity }
}

fn bag(op: u32, arity: u8) -> Symbol {
    Symbol::Bag { op: OpId(op), has_unit: op > 0, arity }
}

fn key(symbols: &[Symbol]) -> Key {
    Key::new([&[rigid(0, 1)], symbols].concat().into())
}

fn random(rng: &mut Rng) -> Key {
    let (mut symbols, mut pending) = (Vec::new(), vec![3]);
    while let Some(depth) = pending.pop() {
        let symbol = match rng.u8(..if depth == 0 { 8 } else { 20 }) {
            0 => Symbol::Unknown,
            1 | 2 => Symbol::Meta,
            3..8 => rigid(rng.u64(1..4), 0),
            8..14 => bag(rng.u32(..3), rng.u8(2..4)),
            _ => rigid(rng.u64(4..6), rng.u8(1..3)),
        };
        symbols.push(symbol);
        pending.extend(std::iter::repeat_n(depth - 1, symbol.arity()));
    }
    key(&symbols)
}

#[test]
fn neither_the_tree_nor_the_paths_lose_a_key_that_fits() {
    let (mut rng, mut index) = (Rng::with_seed(1), Index::default());
    for id in 0..3000 {
        index.insert(id, random(&mut rng));
        index.remove(rng.u64(..=id));
    }
    for _ in 0..300 {
        let query = random(&mut rng);
        for frozen in FROZEN {
            let fitting = |mut ids: Vec<u64>| {
                ids.retain(|id| index.keys[id].fits(&query, frozen));
                ids.sort_unstable();
                ids.dedup();
                ids
            };
            let all = fitting(index.keys.keys().copied().collect());
            let lists = index.paths.rarest(&query, frozen);
            assert_eq!(fitting(index.tree.find(&query, frozen, usize::MAX).unwrap()), all);
            assert_eq!(
                fitting(lists.iter().flat_map(|ids| ids.iter()).collect()),
                all,
                "{query:?}"
            );
        }
    }
}

#[test]
fn a_query_with_few_candidates_looks_at_few_entries() {
    let (pair, mut index) = (rigid(1, 2), Index::default());
    let leaf = |number| rigid(100 + number, 0);
    for number in 0..10_000 {
        let keys = [
            [pair, leaf(number / 100), leaf(number % 100)],
            [rigid(2, 2), leaf(number), leaf(number)],
            [bag(1, 2), Symbol::Meta, leaf(number)],
        ];
        (3 * number..).zip(keys).for_each(|(id, symbols)| index.insert(id, key(&symbols)));
    }
    for (query, frozen, count) in [
        ([pair, leaf(3), leaf(4)], Frozen::Query, 1),
        ([rigid(2, 2), Symbol::Meta, leaf(4)], Frozen::Entry, 1),
        ([bag(1, 2), leaf(3), leaf(4)], Frozen::Query, 2),
        ([bag(1, 2), leaf(3), Symbol::Meta], Frozen::Entry, 1),
    ] {
        assert_eq!(index.candidates(&key(&query), frozen).len(), count);
        assert!(index.shortlist(&key(&query), frozen).len() <= 8, "{query:?}");
    }
}
