//! The code of one run. Each body and each branch of a tree is compiled when it is first entered.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sos_kernel::{Head, OpId, TermId};

use super::code::{Body, BodyId, Code, ConstantId, Instruction, Label, SiteId, Test};
use super::heap::{Header, Kind};
use super::names::Names;
use crate::store::{Res, View};
use crate::theory::{Decision, DecisionId, DecisionTree, Leaf, Symbol, Tables};

/// No key is this one.
const NO_KEY: u64 = u64::MAX;

/// The places from which on each test is paid for.
const LONG_WALK: u32 = 32;

/// A point in a walk down an operator's tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub(super) op: OpId,
    pub(super) node: DecisionId,
    pub(super) places: u32,
    /// Some rule was passed over without being refuted.
    pub(super) is_open: bool,
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) code: Code,
    pub(super) bodies: Vec<Body>,
    pub(super) constants: Vec<TermId>,
    pub(super) sites: Vec<Site>,
    /// The most registers that the code uses.
    pub(super) registers: u32,
    pub(super) names: Names,
    body_ids: FxHashMap<(TermId, u32), BodyId>,
    constant_ids: FxHashMap<TermId, ConstantId>,
    labels: FxHashMap<Site, Label>,
}

impl Program {
    pub(super) fn bytes(&self) -> usize {
        self.names.bytes
            + size_of_val(&self.code.instructions[..])
            + 32 * self.code.cases.len()
            + 2 * size_of_val(&self.bodies[..])
            + 8 * size_of_val(&self.constants[..])
    }

    pub(super) fn use_registers(&mut self, count: u32) {
        self.registers = self.registers.max(count);
    }

    pub(super) fn constant(&mut self, term: TermId) -> ConstantId {
        *self.constant_ids.entry(term).or_insert_with(|| {
            self.constants.push(term);
            ConstantId::new(self.constants.len() - 1)
        })
    }

    pub(super) fn body<X>(&mut self, view: &mut View<X>, term: TermId, params: u32) -> Res<BodyId> {
        if let Some(&known) = self.body_ids.get(&(term, params)) {
            return Ok(known);
        }
        let mut captures = Rc::default();
        if !view.is_constant(term) {
            captures = self.names.of(view, term)?;
        }
        if params > 0 {
            captures = captures.iter().filter_map(|name| name.outside(params)).collect();
        }
        view.spend(1 + captures.len() / 4)?;
        let (body, code) = (BodyId::new(self.bodies.len()), &mut self.code);
        let entry = code.append(&[Instruction::CompileBody(body)]);
        code.entries.push(entry);
        self.use_registers(captures.len() as u32 + params + 1);
        self.bodies.push(Body { term, params, captures });
        self.body_ids.insert((term, params), body);
        Ok(body)
    }

    /// Where the rules of an operator are tried on the first registers.
    pub(super) fn root(&mut self, tree: &DecisionTree) -> Label {
        self.label(
            tree,
            Site { op: tree.op, node: DecisionTree::ROOT, places: tree.arity, is_open: false },
        )
    }

    fn label(&mut self, tree: &DecisionTree, mut site: Site) -> Label {
        while let Decision::Leaf(Leaf { slots: None, otherwise, .. }) = tree.node(site.node) {
            site = Site { node: otherwise.next, places: otherwise.places, is_open: true, ..site };
        }
        self.use_registers(site.places + 1);
        *self.labels.entry(site).or_insert_with(|| {
            let (id, places) = (SiteId::new(self.sites.len()), site.places);
            self.sites.push(site);
            self.code.append(&[match tree.node(site.node) {
                Decision::Switch(switch) => {
                    let (keys, targets) = ([NO_KEY; 2], [Label(0); 2]);
                    Instruction::Test(Test { place: switch.place, places, site: id, keys, targets })
                }
                _ => Instruction::CompileSite(id),
            }])
        })
    }

    /// Where a walk goes on that cannot take the step at this site.
    pub(super) fn past(&mut self, theory: &Tables, site: SiteId) -> Label {
        let (site, tree) =
            (self.sites[site.index()], theory.decision_tree(self.sites[site.index()].op));
        let Decision::Leaf(Leaf { otherwise, .. }) = tree.node(site.node) else { unreachable!() };
        self.label(
            tree,
            Site { node: otherwise.next, places: otherwise.places, is_open: true, ..site },
        )
    }

    /// Teaches the test at `label` where to go for an object. An open node can match as it stands,
    /// as any step is sound.
    pub(super) fn add_case<X>(
        &mut self,
        view: &mut View<X>,
        label: Label,
        header: Header,
        data: u32,
    ) -> Res {
        view.tick()?;
        let Instruction::Test(mut test) = self.code.instructions[label.index()] else {
            unreachable!()
        };
        let site = self.sites[test.site.index()];
        let (tree, places) =
            (view.theory.decision_tree(site.op), site.places + header.fields() as u32);
        let Decision::Switch(switch) = tree.node(site.node) else { unreachable!() };
        let is_open = site.is_open || header.kind() != Kind::Rigid;
        let next = match switch.case(Symbol(data)).filter(|_| header.is_node()) {
            Some(node) => Site { node, places, is_open, ..site },
            None => {
                let (node, places) = (switch.otherwise.next, switch.otherwise.places);
                Site { node, places, is_open: is_open || switch.may_collapse, ..site }
            }
        };
        self.use_registers(places);
        let mut target = self.label(tree, next);
        if let Instruction::CompileSite(site) = self.code.instructions[target.index()] {
            self.compile_site(view, site, target)?;
        }
        if let Instruction::Jump(block) = self.code.instructions[target.index()] {
            target = block;
        }
        // A long walk is work even if it ends without a step.
        if places >= LONG_WALK {
            let tick = Instruction::Tick { weight: places / LONG_WALK, live: next.places };
            target = self.code.append(&[tick, Instruction::Jump(target)]);
        }
        match test.keys.iter().position(|&key| key == NO_KEY) {
            Some(free) => (test.keys[free], test.targets[free]) = (header.key(data), target),
            None => _ = self.code.cases.insert((test.site, header.key(data)), target),
        }
        self.code.instructions[label.index()] = Instruction::Test(test);
        Ok(())
    }
}

impl<X> View<'_, X> {
    /// The kind of a node that no rule rewrites.
    pub(super) fn kind_of(&self, head: Head) -> Kind {
        let is_rigid = match head {
            Head::Op(op) => self.theory.op(op).law.is_none() && !self.theory.op(op).may_collapse,
            Head::Meta(meta) => self.meta(meta).rigid && !self.theory.has_singletons(),
            _ => true,
        };
        if is_rigid { Kind::Rigid } else { Kind::Open }
    }

    /// The operator, if the evaluator tries its rules.
    pub(super) fn defined(&self, head: Head) -> Option<OpId> {
        let Head::Op(op) = head else { return None };
        Some(op).filter(|_| !self.theory.op(op).stable && self.theory.op(op).law.is_none())
    }
}
