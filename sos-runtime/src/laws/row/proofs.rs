//! Proves a row equal to its canonical form, by one swap for each pair that is out of order.

use sos_kernel::OpId;
use sos_kernel::proof::table::Checked;
use sos_kernel::proof::{Id, Symbol};
use sos_kernel::stack::grow;

use super::fields::layers;
use super::labels;
use crate::rewrite::Proved;
use crate::step::Justifier;
use crate::theory::families::rows::Rows;

/// The operator at the root, and the position of its tail.
fn root(proofs: &Justifier, rows: &Rows, term: Id) -> Option<(OpId, usize)> {
    let Symbol::Op(op) = proofs.table[term].symbol else { return None };
    Some((op, *rows.tails.get(&op)?))
}

pub(super) fn justify(proofs: &mut Justifier, rows: &Rows, term: Id) -> Checked<Proved> {
    let step = canonical_parts(proofs, rows, term)?;
    let (mut fields, mut rest) = (Vec::new(), step.to);
    while let Some((op, tail)) = root(proofs, rows, rest) {
        let mut args = proofs.table[rest].children.clone();
        rest = args.remove(tail);
        fields.push((op, args));
    }
    let order = if let Some(position) = rows.label {
        let key = |label: Id| match &proofs.table[label].symbol {
            Symbol::Literal(literal) => Some(labels::key(literal, label.0)),
            _ => None,
        };
        labels::order(&Vec::from_iter(fields.iter().map(|field| key(field.1[position]))))
    } else {
        let layers = layers(rows, fields.iter().map(|field| field.0));
        let mut order: Vec<usize> = (0..fields.len()).collect();
        order.sort_by_key(|&place| (layers[place], &fields[place]));
        order
    };
    // How many fields each must pass, once the earlier ones are in place.
    proofs.table.spend(order.len() * order.len() / 64)?;
    let passes = |rank: usize| order[rank + 1..].iter().filter(|&&it| it < order[rank]).count();
    let distances: Vec<usize> = (0..order.len()).map(passes).collect();
    proofs.then(step, |proofs, term| sort(proofs, rows, term, &distances))
}

/// Makes the arguments of the fields canonical, and the tail.
fn canonical_parts(proofs: &mut Justifier, rows: &Rows, term: Id) -> Checked<Proved> {
    let Some((_, tail)) = root(proofs, rows, term) else { return proofs.justify(term) };
    proofs.tick()?;
    proofs.inside(term, |proofs, position, arg| match position == tail {
        true => canonical_parts(proofs, rows, arg),
        false => proofs.justify(arg),
    })
}

fn sort(proofs: &mut Justifier, rows: &Rows, term: Id, distances: &[usize]) -> Checked<Proved> {
    let Some((&distance, later)) = distances.split_first() else { return Ok(Proved::refl(term)) };
    let step = raise(proofs, rows, term, distance)?;
    proofs.then(step, |it, term| in_tail(it, rows, term, |it, tail| sort(it, rows, tail, later)))
}

/// Brings the field at `place` to the front.
fn raise(proofs: &mut Justifier, rows: &Rows, term: Id, place: usize) -> Checked<Proved> {
    if place == 0 {
        return Ok(Proved::refl(term));
    }
    proofs.tick()?;
    let step = in_tail(proofs, rows, term, |it, tail| raise(it, rows, tail, place - 1))?;
    let (outer, tail) = root(proofs, rows, step.to).expect("the row has that many fields");
    let inner = root(proofs, rows, proofs.table[step.to].children[tail]).map_or(outer, |it| it.0);
    let is_start = |it: &Justifier, side: Id| it.table[side].symbol == Symbol::Op(outer);
    proofs.then(step, |it, term| it.apply_law(rows.swaps[&(outer, inner)], term, is_start))
}

fn in_tail(
    proofs: &mut Justifier,
    rows: &Rows,
    term: Id,
    rewrite: impl FnOnce(&mut Justifier, Id) -> Checked<Proved>,
) -> Checked<Proved> {
    let Some((_, tail)) = root(proofs, rows, term) else { return Ok(Proved::refl(term)) };
    let rest = proofs.table[term].children[tail];
    let step = grow(|| rewrite(proofs, rest))?;
    proofs.at(term, tail, step)
}
