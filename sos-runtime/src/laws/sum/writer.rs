//! Builds the answer for a subset of a basis in [solved form](super::solved), and binds nothing.
//!
//! Each answer starts as a copy of one that has all the terms that no subset changes.

use smallvec::SmallVec;
use sos_kernel::{AnswerData, Head, MetaDecl, MetaId, OpId, TermId, Terms};

use crate::store::{Args, Pattern, UNSET};

/// A place in [`Script::fixed`].
pub(super) type Fixed = u32;

/// How to get an answer from a subset.
#[derive(Debug)]
pub(super) struct Script {
    pub(super) op: OpId,
    /// The operator's type arguments, the type of a sum, and its unit.
    pub(super) generics: Vec<Fixed>,
    pub(super) ty: Fixed,
    pub(super) unit: Option<Fixed>,
    /// What all answers have in common, and the terms in it that the rest refers to.
    pub(super) common: AnswerData,
    pub(super) fixed: Vec<TermId>,
    pub(super) unknowns: Vec<Unknown>,
    /// One for each vector.
    pub(super) summands: Vec<Summand>,
    /// The nodes above the unknowns, children first.
    pub(super) nodes: Vec<Node>,
    /// The values that depend on the subset, in the order of their metavariables.
    pub(super) values: Vec<(MetaId, Source)>,
}

/// A flexible operand.
#[derive(Debug)]
pub(super) struct Unknown {
    pub(super) pattern: Pattern,
    /// The variables that it is applied to.
    pub(super) vars: SmallVec<[u32; 4]>,
}

/// What one vector stands for: a rigid atom, or a new metavariable.
#[derive(Debug)]
pub(super) struct Summand {
    /// The types of the parameters, for a new metavariable.
    pub(super) params: Option<Vec<Fixed>>,
    pub(super) pieces: SmallVec<[Piece; 2]>,
    pub(super) rank: Rank,
}

/// The place of an operand in a normal sum: its size and its root.
pub(super) type Rank = (u32, Head);

/// A summand in the value of an unknown, which has it `count` times.
#[derive(Debug)]
pub(super) struct Piece {
    pub(super) unknown: usize,
    pub(super) count: u32,
    /// The atom or the new metavariable's arguments, over the unknown's parameters.
    pub(super) terms: SmallVec<[Fixed; 4]>,
    /// Those are the same as in the summand's first piece.
    pub(super) is_like_first: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Fixed(Fixed),
    /// Places in [`Script::unknowns`] and [`Script::nodes`].
    Unknown(usize),
    Node(usize),
}

/// A free root with its children, or without a root the operands of a sum.
#[derive(Debug)]
pub(super) struct Node {
    pub(super) head: Option<Head>,
    pub(super) children: Vec<Source>,
}

/// A summand of the answer being written.
#[derive(Clone, Copy, Debug)]
struct Use {
    vector: u32,
    /// The unknown that is equal to it, and so stays unbound and lends it its name.
    namesake: Option<u32>,
    meta: Option<MetaId>,
    rank: Rank,
    /// Its first piece, once that is built.
    first: TermId,
}

/// The summands of an unknown, each as places in [`Writer::uses`] and among its pieces.
#[derive(Clone, Debug, Default)]
struct Share {
    parts: Vec<(u32, u32)>,
    sum: Option<TermId>,
}

/// Keeps its buffers from one answer to the next.
#[derive(Debug)]
pub(super) struct Writer {
    script: Script,
    uses: Vec<Use>,
    shares: Vec<Share>,
    nodes: Vec<TermId>,
    operands: Vec<(Rank, TermId)>,
}

impl Writer {
    pub(super) fn new(script: Script) -> Writer {
        let shares = vec![Share::default(); script.unknowns.len()];
        Writer { script, shares, uses: Vec::new(), nodes: Vec::new(), operands: Vec::new() }
    }

    /// The answer for these vectors.
    pub(super) fn write(&mut self, chosen: &[u32]) -> AnswerData {
        let size = self.share_out(chosen);
        self.name_summands();
        let Script { common, generics, nodes, .. } = &self.script;
        let mut fresh = Vec::with_capacity(common.fresh.len() + chosen.len());
        fresh.extend_from_slice(&common.fresh);
        let mut answer = AnswerData {
            terms: common.terms.with_room((2 + generics.len()) * size + 4 * nodes.len()),
            bindings: common.bindings.clone(),
            fresh,
            ..AnswerData::default()
        };
        self.nodes.clear();
        for place in 0..self.script.values.len() {
            let (meta, source) = self.script.values[place];
            match source {
                Source::Unknown(unknown) if self.is_unbound(unknown, meta) => continue,
                Source::Node(last) => {
                    (self.nodes.len()..=last).for_each(|node| self.build(&mut answer, node))
                }
                _ => {}
            }
            answer.bindings[meta.index()] = Some(self.term(&mut answer, source));
        }
        answer
    }

    /// Gives each unknown its summands, and counts them.
    fn share_out(&mut self, chosen: &[u32]) -> usize {
        self.uses.clear();
        for share in &mut self.shares {
            share.parts.clear();
            share.sum = None;
        }
        let mut size = 0;
        for (used, &vector) in (0..).zip(chosen) {
            let Summand { ref pieces, rank, .. } = self.script.summands[vector as usize];
            self.uses.push(Use { vector, namesake: None, meta: None, rank, first: UNSET });
            for (place, piece) in (0..).zip(pieces) {
                (0..piece.count).for_each(|_| self.shares[piece.unknown].parts.push((used, place)));
                size += piece.count as usize;
            }
        }
        size
    }

    /// Answers keep the problem's own names where they can, the oldest first.
    fn name_summands(&mut self) {
        let Script { unknowns, summands, common, .. } = &self.script;
        for (place, (unknown, share)) in (0..).zip(unknowns.iter().zip(&self.shares)) {
            let [(used, _)] = share.parts[..] else { continue };
            let (used, meta) = (&mut self.uses[used as usize], unknown.pattern.meta);
            let params = summands[used.vector as usize].params.as_ref();
            if params.is_some_and(|params| params.len() == unknown.vars.len())
                && meta.index() < common.bindings.len()
                && used.meta.is_none_or(|other| meta < other)
            {
                (used.namesake, used.meta, used.rank.1) =
                    (Some(place), Some(meta), Head::Meta(meta));
            }
        }
    }

    /// Whether `meta`, which is equal to the unknown, is the name of its only summand.
    fn is_unbound(&self, unknown: usize, meta: MetaId) -> bool {
        matches!(self.shares[unknown].parts[..], [(used, _)] if self.uses[used as usize].meta == Some(meta))
    }

    fn term(&mut self, answer: &mut AnswerData, source: Source) -> TermId {
        match source {
            Source::Fixed(fixed) => self.script.fixed[fixed as usize],
            Source::Node(node) => self.nodes[node],
            Source::Unknown(unknown) => self.shares[unknown].sum.unwrap_or_else(|| {
                self.add_share(answer, unknown);
                let sum = self.join(&mut answer.terms);
                *self.shares[unknown].sum.insert(sum)
            }),
        }
    }

    fn build(&mut self, answer: &mut AnswerData, node: usize) {
        let Node { head, ref children } = self.script.nodes[node];
        let mut args = Args::new();
        for place in 0..children.len() {
            match self.script.nodes[node].children[place] {
                Source::Unknown(unknown) if head.is_none() => self.add_share(answer, unknown),
                source => args.push(self.term(answer, source)),
            }
        }
        let terms = &mut answer.terms;
        let built = head.map(|head| terms.add(head, &args)).unwrap_or_else(|| {
            self.operands.extend(args.iter().map(|&it| ((terms.size(it), terms.head(it)), it)));
            self.join(terms)
        });
        self.nodes.push(built);
    }

    /// Adds the summands of an unknown to `operands`.
    fn add_share(&mut self, answer: &mut AnswerData, unknown: usize) {
        let Script { fixed, summands, unknowns, ty, .. } = &self.script;
        let term = |&it: &Fixed| fixed[it as usize];
        for &(used, piece) in &self.shares[unknown].parts {
            let used = &mut self.uses[used as usize];
            let summand = &summands[used.vector as usize];
            let piece = &summand.pieces[piece as usize];
            let operand = match &summand.params {
                None => term(&piece.terms[0]),
                Some(_) if piece.is_like_first && used.first != UNSET => used.first,
                Some(params) => {
                    let meta = *used.meta.get_or_insert_with(|| {
                        let (name, result) = (String::new(), term(ty));
                        let params = params.iter().map(term).collect();
                        answer.fresh.push(MetaDecl { name, params, result, rigid: false });
                        MetaId::new(answer.bindings.len() + answer.fresh.len() - 1)
                    });
                    let mut args = Args::new();
                    match used.namesake.map(|namesake| &unknowns[namesake as usize].vars) {
                        Some(vars) => vars
                            .iter()
                            .filter_map(|&var| unknowns[unknown].pattern.place(var))
                            .for_each(|index| args.push(answer.terms.var(index))),
                        None => piece.terms.iter().for_each(|arg| args.push(term(arg))),
                    }
                    answer.terms.add(Head::Meta(meta), &args)
                }
            };
            if piece.is_like_first {
                used.first = operand;
            }
            self.operands.push((used.rank, operand));
        }
    }

    /// The sum of `operands`, which it empties.
    fn join(&mut self, terms: &mut Terms) -> TermId {
        let Script { op, ref generics, ref fixed, unit, .. } = self.script;
        if !self.operands.is_sorted_by_key(|operand| operand.0) {
            self.operands.sort_by_key(|operand| operand.0);
        }
        let Some((_, mut sum)) = self.operands.pop() else {
            return fixed[unit.expect("only a unit lets a share be empty") as usize];
        };
        if generics.is_empty() {
            while let Some((_, operand)) = self.operands.pop() {
                sum = terms.add(Head::Op(op), &[operand, sum]);
            }
            return sum;
        }
        let mut args: Args = generics.iter().map(|&ty| fixed[ty as usize]).collect();
        while let Some((_, operand)) = self.operands.pop() {
            args.truncate(generics.len());
            args.extend_from_slice(&[operand, sum]);
            sum = terms.add(Head::Op(op), &args);
        }
        sum
    }
}
