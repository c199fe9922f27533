//! One decision tree for each free operator, which leads from a term to the rules that may match it.
//!
//! A rule stands in the tree once, so the tree is no larger than the left sides: where a branch ends
//! without a match, the walk goes back to the rules that did not look at that place.

use std::ops::Range;

use rustc_hash::FxHashMap;
use sos_kernel::{Head, LiteralId, MetaId, OpId, SortId, TermId};

use super::{RuleId, Tables};

/// A [`Head`] in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(crate) u32);

impl Symbol {
    #[inline]
    pub(crate) fn of(head: Head) -> Symbol {
        let (id, kind) = match head {
            Head::Op(op) => (op.0, 0),
            Head::Var(index) => (index, 1),
            Head::Literal(literal) => (literal.0, 2),
            Head::Meta(meta) => (meta.0, 3),
            Head::Sort(sort) => (sort.0, 4),
            Head::Bind(count) => (count, 5),
        };
        Symbol(id << 3 | kind)
    }

    #[inline]
    pub(crate) fn head(self) -> Head {
        let id = self.0 >> 3;
        match self.0 & 7 {
            0 => Head::Op(OpId(id)),
            1 => Head::Var(id),
            2 => Head::Literal(LiteralId(id)),
            3 => Head::Meta(MetaId(id)),
            4 => Head::Sort(SortId(id)),
            _ => Head::Bind(id),
        }
    }

    #[inline]
    pub(crate) fn op(self) -> Option<OpId> {
        (self.0 & 7 == 0).then_some(OpId(self.0 >> 3))
    }
}

sos_kernel::id! {
    /// A node of one [`DecisionTree`].
    pub(crate) struct DecisionId;
}

/// A walk keeps a list of *places*: the operator's children, and then those of each subterm that it
/// has switched on.
#[derive(Debug)]
pub(crate) struct DecisionTree {
    pub(crate) op: OpId,
    pub(crate) arity: u32,
    nodes: Vec<Decision>,
    /// The rules under each switch stand together.
    rules: Vec<RuleId>,
}

#[derive(Debug)]
pub(crate) enum Decision {
    Switch(Switch),
    Leaf(Leaf),
    /// No rule is left.
    End,
}

/// Where a walk goes on without a match, and the places that it has there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fallback {
    pub(crate) next: DecisionId,
    pub(crate) places: u32,
}

#[derive(Debug)]
pub(crate) struct Switch {
    pub(crate) place: u32,
    pub(crate) otherwise: Fallback,
    /// A term with another rigid root may still equal a case, as their type may have one value.
    pub(crate) may_collapse: bool,
    cases: FxHashMap<Symbol, DecisionId>,
    rules: Range<usize>,
}

#[derive(Debug)]
pub(crate) struct Leaf {
    pub(crate) rule: RuleId,
    /// The place of each slot, if every term that comes here matches. Otherwise the rule asks for
    /// more than operators in places: equal subterms, a law, a look under a binder or particular types.
    pub(crate) slots: Option<Box<[u32]>>,
    pub(crate) otherwise: Fallback,
}

impl Switch {
    #[inline]
    pub(crate) fn case(&self, symbol: Symbol) -> Option<DecisionId> {
        self.cases.get(&symbol).copied()
    }
}

impl DecisionTree {
    pub(crate) const ROOT: DecisionId = DecisionId(0);

    #[inline]
    pub(crate) fn node(&self, node: DecisionId) -> &Decision {
        &self.nodes[node.index()]
    }

    /// The rules under the cases of a switch.
    pub(crate) fn rules_under(&self, switch: &Switch) -> &[RuleId] {
        &self.rules[switch.rules.clone()]
    }

    fn add(&mut self) -> DecisionId {
        self.nodes.push(Decision::End);
        DecisionId::new(self.nodes.len() - 1)
    }
}

/// A rule on its way down the tree.
struct Row {
    rule: RuleId,
    /// The places that it has yet to look at, next one last, with their patterns.
    tests: Vec<(u32, TermId)>,
    slots: Vec<Option<u32>>,
}

/// The rows that one node is to tell apart. The first of them goes to `start` in the tree's rules.
struct Matrix {
    node: DecisionId,
    rows: Vec<Row>,
    start: usize,
    places: u32,
    otherwise: Fallback,
}

impl Tables {
    /// The tree of an operator that has no law. It is built on first use.
    #[inline]
    pub(crate) fn decision_tree(&self, op: OpId) -> &DecisionTree {
        self.op(op).decision_tree.get_or_init(|| Box::new(self.grow_tree(op)))
    }

    /// Builds the trees that would hold up their first use.
    pub(super) fn grow_large_trees(&self) {
        const MANY_RULES: usize = 128;
        let is_large = |&op: &OpId| self.op(op).matched >= MANY_RULES && self.op(op).law.is_none();
        OpId::below(self.ops.len()).filter(is_large).for_each(|op| _ = self.decision_tree(op));
    }

    fn grow_tree(&self, op: OpId) -> DecisionTree {
        let info = self.op(op);
        let (rules, arity) =
            (&info.rules[..info.matched], info.generics + self.decl(op).args.len());
        let mut tree =
            DecisionTree { op, arity: arity as u32, nodes: Vec::new(), rules: rules.to_vec() };
        let row = |&number: &RuleId| {
            let rule = self.rule(number);
            let mut row = Row { rule: number, tests: vec![], slots: vec![None; rule.slots.len()] };
            self.enter(&mut row, rule.left, 0);
            row
        };
        let (node, places) = (tree.add(), tree.arity);
        let otherwise = Fallback { next: tree.add(), places };
        let rows = rules.iter().map(row).collect();
        let mut pending = vec![Matrix { node, rows, start: 0, places, otherwise }];
        while let Some(matrix) = pending.pop() {
            self.decide(&mut tree, matrix, &mut pending);
        }
        tree
    }

    /// Gives the children of `pattern` the places from `first` on.
    fn enter(&self, row: &mut Row, pattern: TermId, first: u32) {
        for (offset, &child) in self.base.args(pattern).iter().enumerate().rev() {
            let place = first + offset as u32;
            let (binders, body) = self.base.open(child);
            let is_own = |(index, &param)| self.base.head(param) == Head::Var(index);
            let takes_all = self.base.arity(body) == binders as usize
                && (0..).zip(self.base.args(body).iter().rev()).all(is_own);
            match self.base.head(body) {
                Head::Meta(slot) if takes_all => row.slots[slot.index()] = Some(place),
                head @ (Head::Op(_) | Head::Literal(_)) if binders == 0 && !self.has_law(head) => {
                    row.tests.push((place, child))
                }
                _ => {}
            }
        }
    }

    /// Makes the node of a matrix, and the matrices below it. The first row chooses the place.
    fn decide(&self, tree: &mut DecisionTree, matrix: Matrix, pending: &mut Vec<Matrix>) {
        let Matrix { mut node, mut rows, mut start, places, otherwise: last } = matrix;
        let (count, mut rest) = (rows.len(), Vec::new());
        // Rows without a test are a chain of leaves.
        let leaves = rows.iter().take_while(|row| row.tests.is_empty()).count();
        for (index, row) in rows.drain(..leaves).enumerate() {
            let otherwise =
                if index + 1 == count { last } else { Fallback { next: tree.add(), places } };
            let slots = row.slots.into_iter().collect::<Option<_>>();
            let rule = self.rule(row.rule);
            let slots =
                slots.filter(|_| !self.is_wild(rule) && self.has_principal_types(rule.left));
            tree.nodes[node.index()] = Decision::Leaf(Leaf { rule: row.rule, slots, otherwise });
            tree.rules[start] = row.rule;
            (node, start) = (otherwise.next, start + 1);
        }
        let Some(&(place, _)) = rows.first().and_then(|row| row.tests.last()) else { return };
        let mut cases: Vec<(TermId, Vec<Row>)> = Vec::new();
        let mut numbers = FxHashMap::default();
        for mut row in rows {
            let Some(test) = row.tests.iter().rposition(|test| test.0 == place) else {
                rest.push(row);
                continue;
            };
            let (_, pattern) = row.tests.remove(test);
            self.enter(&mut row, pattern, places);
            let number = *numbers.entry(self.base.head(pattern)).or_insert_with(|| {
                cases.push((pattern, Vec::new()));
                cases.len() - 1
            });
            cases[number].1.push(row);
        }
        let otherwise = if rest.is_empty() { last } else { Fallback { next: tree.add(), places } };
        let (first, mut nodes, mut may_collapse) = (start, FxHashMap::default(), false);
        for (pattern, rows) in cases {
            let (head, node, count) = (self.base.head(pattern), tree.add(), rows.len());
            may_collapse |= self.info(head).map_or(self.has_singletons(), |it| it.may_collapse);
            nodes.insert(Symbol::of(head), node);
            let places = places + self.base.arity(pattern) as u32;
            pending.push(Matrix { node, rows, start, places, otherwise });
            start += count;
        }
        let switch = Switch { place, otherwise, may_collapse, cases: nodes, rules: first..start };
        tree.nodes[node.index()] = Decision::Switch(switch);
        if !rest.is_empty() {
            pending.push(Matrix {
                node: otherwise.next,
                rows: rest,
                start,
                places,
                otherwise: last,
            });
        }
    }
}
