//! Matches a row of a left side, one field at a time.

use sos_kernel::TermId;

use super::fields::{Field, first, fronts, join, read};
use crate::rewrite::{Matcher, Task};
use crate::step::RuleView;
use crate::store::Res;
use crate::theory::families::rows::Rows;

/// What is left of the term.
#[derive(Clone, Copy)]
struct Rest<'f> {
    rows: &'f Rows,
    fields: &'f [Field],
    tail: TermId,
    depth: u32,
}

pub(super) fn matches(
    view: &mut RuleView,
    rows: &Rows,
    task: Task,
    matcher: &mut Matcher,
) -> Res<bool> {
    let (pattern, term, depth) = task;
    let (fields, tail) = read(view, rows, term)?;
    match_row(view, pattern, Rest { rows, fields: &fields, tail, depth }, matcher)
}

fn match_row(view: &mut RuleView, pattern: TermId, rest: Rest, matcher: &mut Matcher) -> Res<bool> {
    let Rest { rows, fields, tail, depth } = rest;
    let Some((wanted, pattern)) = first(view, rows, pattern) else {
        let term = join(view, rows, fields, tail);
        return view.attempt(pattern, term, depth, matcher, RuleView::match_modulo);
    };
    for place in fronts(view, rows, fields, wanted.op)? {
        let next = |view: &mut RuleView, matcher: &mut Matcher| {
            view.spend(fields.len())?;
            let others = [&fields[..place], &fields[place + 1..]].concat();
            match_row(view, pattern, Rest { fields: &others, ..rest }, matcher)
        };
        if match_args(view, [&wanted.args, &fields[place].args], depth, matcher, &next)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn match_args(
    view: &mut RuleView,
    [patterns, terms]: [&[TermId]; 2],
    depth: u32,
    matcher: &mut Matcher,
    next: &dyn Fn(&mut RuleView, &mut Matcher) -> Res<bool>,
) -> Res<bool> {
    let Some((&pattern, patterns)) = patterns.split_first() else { return next(view, matcher) };
    view.attempt(pattern, terms[0], depth, matcher, |view, matcher| {
        match_args(view, [patterns, &terms[1..]], depth, matcher, next)
    })
}
