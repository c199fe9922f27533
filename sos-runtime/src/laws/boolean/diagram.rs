//! Reduced ordered decision diagrams, after Bryant. All their work counts against the budget.

use rustc_hash::{FxHashMap, FxHashSet};
use sos_kernel::TermId;

use super::Boolean;
use crate::step::RuleView;
use crate::store::{Args, Res};

sos_kernel::id! {
    /// A Boolean function of the atoms. Equal functions have one id.
    pub(super) struct Node;
}

pub(super) const ZERO: Node = Node(0);
pub(super) const ONE: Node = Node(1);

/// If atom number `atom`, then `high`, else `low`. Those two test only earlier atoms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Test {
    pub(super) atom: usize,
    pub(super) high: Node,
    pub(super) low: Node,
}

/// The diagrams of one step.
pub(super) struct Diagrams<'v, 'a> {
    pub(super) view: &'v mut RuleView<'a>,
    pub(super) law: &'v Boolean,
    /// The type arguments of the operators.
    pub(super) types: Args,
    /// Distinct normal terms with other roots.
    pub(super) atoms: Vec<TermId>,
    /// The terms of nodes, for the atoms as they stand.
    pub(super) written: FxHashMap<Node, (TermId, bool)>,
    /// The atoms are in the rewriter's order, so each term that is written is canonical.
    pub(super) marks_canonical: bool,
    entries: usize,
    tests: Vec<Option<Test>>,
    ids: FxHashMap<Test, Node>,
    choices: FxHashMap<[Node; 3], Node>,
    simplified: FxHashMap<[Node; 2], Node>,
}

impl<'v, 'a> Diagrams<'v, 'a> {
    pub(super) fn new(view: &'v mut RuleView<'a>, law: &'v Boolean, types: Args) -> Self {
        let (atoms, written, marks_canonical, ids, choices, simplified) = Default::default();
        let (entries, tests) = (0, vec![None; 2]);
        Self {
            view,
            law,
            types,
            atoms,
            written,
            marks_canonical,
            entries,
            tests,
            ids,
            choices,
            simplified,
        }
    }

    /// `None` for a constant.
    pub(super) fn test(&self, node: Node) -> Option<Test> {
        self.tests[node.index()]
    }

    pub(super) fn node(&mut self, atom: usize, high: Node, low: Node) -> Node {
        if high == low {
            return high;
        }
        let test = Test { atom, high, low };
        *self.ids.entry(test).or_insert_with(|| {
            self.tests.push(Some(test));
            Node::new(self.tests.len() - 1)
        })
    }

    pub(super) fn atom(&mut self, atom: usize) -> Node {
        self.node(atom, ONE, ZERO)
    }

    /// A new atom, which comes last.
    pub(super) fn add_atom(&mut self, term: TermId) -> Node {
        self.atoms.push(term);
        self.atom(self.atoms.len() - 1)
    }

    pub(super) fn replace_atom(&mut self, atom: usize, term: TermId) {
        self.atoms[atom] = term;
        self.written.clear();
    }

    /// One level of recursion, which adds an entry to the tables.
    pub(super) fn deeper<T>(&mut self, f: impl FnOnce(&mut Self) -> Res<T>) -> Res<T> {
        self.entries += 1;
        self.view.hold(self.entries)?;
        sos_kernel::stack::grow(|| f(self))
    }

    fn last_atom(&self, nodes: &[Node]) -> usize {
        nodes.iter().filter_map(|&node| self.test(node)).map(|test| test.atom).max().unwrap_or(0)
    }

    /// Both cases of an atom that comes before none of the node's.
    fn branches(&self, node: Node, atom: usize) -> (Node, Node) {
        self.test(node).filter(|it| it.atom == atom).map_or((node, node), |it| (it.high, it.low))
    }

    /// If `test`, then `high`, else `low`.
    pub(super) fn choose(&mut self, test: Node, high: Node, low: Node) -> Res<Node> {
        let (high, low) =
            (if high == test { ONE } else { high }, if low == test { ZERO } else { low });
        match (test, high, low) {
            (ONE, ..) => return Ok(high),
            (ZERO, ..) => return Ok(low),
            (_, ONE, ZERO) => return Ok(test),
            _ if high == low => return Ok(high),
            _ => {}
        }
        let key = [test, high, low];
        if let Some(&known) = self.choices.get(&key) {
            return Ok(known);
        }
        let atom = self.last_atom(&key);
        let [a, b, c] = key.map(|node| self.branches(node, atom));
        let (high, low) =
            self.deeper(|this| Ok((this.choose(a.0, b.0, c.0)?, this.choose(a.1, b.1, c.1)?)))?;
        let node = self.node(atom, high, low);
        self.choices.insert(key, node);
        Ok(node)
    }

    pub(super) fn not(&mut self, a: Node) -> Res<Node> {
        self.choose(a, ZERO, ONE)
    }

    pub(super) fn and(&mut self, a: Node, b: Node) -> Res<Node> {
        self.choose(a.min(b), a.max(b), ZERO)
    }

    pub(super) fn or(&mut self, a: Node, b: Node) -> Res<Node> {
        self.choose(a.min(b), ONE, a.max(b))
    }

    pub(super) fn xor(&mut self, a: Node, b: Node) -> Res<Node> {
        let other = self.not(a)?;
        self.choose(b, other, a)
    }

    /// The operator with this truth table, at these arguments.
    pub(super) fn apply(&mut self, table: u64, args: &[Node]) -> Res<Node> {
        let Some((&last, rest)) = args.split_last() else { return Ok(Node(table as u32 & 1)) };
        let (high, low) = (self.apply(table >> (1 << rest.len()), rest)?, self.apply(table, rest)?);
        self.choose(last, high, low)
    }

    /// The function where an atom is true, and where it is false.
    pub(super) fn cases(&mut self, node: Node, atom: usize) -> Res<(Node, Node)> {
        let (is_true, is_false) = (self.node(atom, ONE, ZERO), self.node(atom, ZERO, ONE));
        Ok((self.simplify(node, is_true)?, self.simplify(node, is_false)?))
    }

    /// A function that agrees with `node` wherever `care` holds, and has no other atoms: the
    /// restriction of Coudert and Madre.
    pub(super) fn simplify(&mut self, node: Node, care: Node) -> Res<Node> {
        if node.min(care) <= ONE {
            return Ok(node);
        }
        if let Some(&known) = self.simplified.get(&[node, care]) {
            return Ok(known);
        }
        let atom = self.last_atom(&[node, care]);
        let result =
            self.deeper(|this| match (this.branches(node, atom), this.branches(care, atom)) {
                ((only, _), (care, ZERO)) | ((_, only), (ZERO, care)) => this.simplify(only, care),
                ((high, low), cares) if high == low => {
                    let care = this.or(cares.0, cares.1)?;
                    this.simplify(node, care)
                }
                ((high, low), cares) => {
                    let (high, low) = (this.simplify(high, cares.0)?, this.simplify(low, cares.1)?);
                    Ok(this.node(atom, high, low))
                }
            })?;
        self.simplified.insert([node, care], result);
        Ok(result)
    }

    /// The tests of a diagram, up to `most`.
    pub(super) fn tests_of(&mut self, node: Node, most: usize) -> Res<Vec<Test>> {
        let (mut pending, mut seen, mut tests) = (vec![node], FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop().filter(|_| tests.len() < most) {
            if let Some(test) = self.test(node).filter(|_| seen.insert(node)) {
                pending.extend([test.high, test.low]);
                tests.push(test);
            }
        }
        self.view.spend(tests.len())?;
        Ok(tests)
    }

    /// The atoms that a function depends on, the last first.
    pub(super) fn support(&mut self, node: Node) -> Res<Vec<usize>> {
        let mut atoms: Vec<_> = self.tests_of(node, usize::MAX)?.iter().map(|it| it.atom).collect();
        atoms.sort_unstable_by(|a, b| b.cmp(a));
        atoms.dedup();
        Ok(atoms)
    }
}
