//! Reads values back as terms of the store.

use sos_kernel::{Head, TermId};

use super::code::Body;
use super::evaluator::Evaluator;
use super::heap::{Kind, Value};
use super::import::index_at;
use super::names::Name;
use crate::store::{Args, Halt, Res, Root, UNSET};

/// A term, and whether it is known to be a normal form.
type Quoted = (TermId, bool);

/// An object on the way down. Its value is among the roots, and its finished parts are the last results.
struct Visit {
    depth: u32,
    /// Its parts that have been begun.
    begun: u32,
    /// Its parts are evaluated first.
    forces: bool,
}

impl<X> Evaluator<'_, '_, X> {
    /// The term for `value` under `depth` opened variables. With `forces`, all that stands under
    /// rigid nodes alone is evaluated on the way. What is under an open node may yet be dropped.
    pub(super) fn quote(&mut self, value: Value, depth: u32, forces: bool) -> Res<TermId> {
        let (mut visits, mut results) = (Vec::new(), Vec::new());
        self.arrive(value, depth, forces, &mut visits, &mut results)?;
        while let Some(visit) = visits.last_mut() {
            if forces {
                self.tick()?;
            }
            let (heap, value) = (&self.machine.heap, self.roots[self.roots.len() - 1]);
            let (position, mut depth) = (visit.begun as usize, visit.depth);
            let is_opened = visit.forces && heap.header(value).kind() == Kind::Closure;
            let part = match is_opened {
                true if position == 0 => {
                    let (body, params) = self.open(value, depth);
                    depth += params;
                    Some(body)
                }
                true => None,
                false => heap.fields(value).nth(position),
            };
            if let Some(part) = part {
                visit.begun += 1;
                let forces = visit.forces;
                self.arrive(part, depth, forces, &mut visits, &mut results)?;
                continue;
            }
            self.view.tick()?;
            if self.view.terms.len() > self.most_nodes {
                return Err(Halt::Fuel);
            }
            let first = results.len() - position;
            let quoted = self.assemble(value, depth, is_opened, &results[first..])?;
            // A term must share what its value does, or each run could double it.
            if position > 0 || depth > 0 {
                self.found.insert((value, Value::immediate(depth)), quoted);
            }
            results.truncate(first);
            results.push(quoted);
            visits.pop();
            self.roots.pop();
        }
        self.note_normal(results[0]);
        Ok(results[0].0)
    }

    fn arrive(
        &mut self,
        mut value: Value,
        depth: u32,
        forces: bool,
        visits: &mut Vec<Visit>,
        results: &mut Vec<Quoted>,
    ) -> Res {
        if let Some(number) = value.number() {
            results.push((TermId(number), true));
            return Ok(());
        }
        value = self.machine.heap.follow(value);
        let normal = self.stored(value).and_then(|term| self.view.normal_form(term));
        if let Some(normal) = normal.filter(|_| forces) {
            results.push((self.view.shift(normal, depth), true));
            return Ok(());
        }
        let forces = forces && !self.is_halted;
        if forces {
            value = self.force(value)?;
        }
        let kind = self.machine.heap.header(value).kind();
        if let Some(&known) = self.found.get(&(value, Value::immediate(depth))) {
            results.push(known);
            return Ok(());
        }
        let forces = forces && !self.is_halted && matches!(kind, Kind::Rigid | Kind::Closure);
        visits.push(Visit { depth, begun: 0, forces });
        self.roots.push(value);
        Ok(())
    }

    fn assemble(
        &mut self,
        value: Value,
        depth: u32,
        is_opened: bool,
        parts: &[Quoted],
    ) -> Res<Quoted> {
        let (kind, data) = (self.machine.heap.header(value).kind(), self.machine.heap.data(value));
        let terms: Args = parts.iter().map(|part| part.0).collect();
        let term = match kind {
            Kind::Rigid | Kind::Open => {
                return Ok(self.node(self.machine.heap.symbol(value).head(), kind, depth, parts));
            }
            Kind::Closure if is_opened => {
                let params = self.program.bodies[data as usize].params;
                return Ok((self.view.terms.bind(params, terms[0]), parts[0].1));
            }
            Kind::Closure | Kind::Thunk => self.substitute(data as usize, &terms),
            Kind::Term => self.view.shift(self.program.constants[data as usize], depth),
            Kind::Opaque => self.view.shift(TermId(data), depth),
            Kind::Hole | Kind::Link => unreachable!("no evaluation is under way"),
        };
        self.view.spend(0)?;
        Ok((term, false))
    }

    fn node(&mut self, head: Head, kind: Kind, depth: u32, parts: &[Quoted]) -> Quoted {
        if let Head::Var(var) = head {
            return (self.view.var(index_at(var, depth)), true);
        }
        let children: Args = parts.iter().map(|part| part.0).collect();
        let (term, info) = (self.view.terms.add(head, &children), self.view.theory.info(head));
        if kind == Kind::Rigid && info.is_some_and(|info| !info.stable) {
            self.view.remember(term, |memo| memo.root = Root::Rigid);
        }
        // Eta may contract a constructor, and a variable may stand for the one value of its type.
        let is_final = info.is_none_or(|info| info.constructs.is_none());
        let is_normal = (kind == Kind::Rigid || matches!(head, Head::Meta(_)))
            && is_final
            && !self.view.theory.has_singletons()
            && parts.iter().all(|part| part.1);
        if !is_normal {
            parts[info.map_or(0, |info| info.generics)..]
                .iter()
                .for_each(|&it| self.note_normal(it));
        }
        (term, is_normal)
    }

    /// Spares the rewriter a walk over a normal form.
    fn note_normal(&mut self, (term, is_normal): Quoted) {
        if is_normal && self.marks_normal_forms && self.view.terms.arity(term) > 0 {
            let epoch = self.view.epoch();
            self.view.remember(term, |memo| (memo.normal, memo.epoch) = (term, epoch));
        }
    }

    /// A body with these terms for what it captures, and then perhaps for its parameters.
    fn substitute(&mut self, body: usize, env: &[TermId]) -> TermId {
        let Body { term, params, ref captures, .. } = self.program.bodies[body];
        let view = &mut *self.view;
        let (mut term, mut slots) = (view.terms.bind(params, term), Args::new());
        let loose = view.terms.loose(term);
        // A variable that does not occur may have any value.
        let mut vars = view.identity(loose as usize);
        view.count(vars.len() / 8);
        for (&name, &value) in captures.iter().zip(env) {
            match name {
                Name::Var(index) => vars[(loose - 1 - index) as usize] = value,
                Name::Slot(slot) => {
                    slots.resize(slot.index() + 1, UNSET);
                    slots[slot.index()] = view.terms.open(value).1;
                }
                Name::Activation => {}
            }
        }
        let inner = view.terms.open(term).1;
        if view.is_template(inner) {
            let inner = view.expand(inner, &slots, loose + params);
            term = view.terms.bind(params, inner);
        }
        term = view.instantiate(term, &vars, 0);
        match &env[captures.len()..] {
            [] => term,
            args => view.instantiate(view.terms.open(term).1, args, 0),
        }
    }

    /// Tells the store of the redexes that this run has evaluated. The first time it only marks one, as
    /// most are never needed again and their values are long gone. The second time it keeps the value.
    pub(super) fn write_back(&mut self) -> Res {
        for constant in std::mem::take(&mut self.loaded) {
            let term = self.program.constants[constant.index()];
            let root =
                match (self.view.memo(term).root, self.machine.constants[constant.index()].value) {
                    (Root::Evaluated, Some(value)) if self.most_nodes == usize::MAX => {
                        let value = self.machine.heap.follow(value);
                        if self.machine.heap.header(value).kind() != Kind::Rigid {
                            continue;
                        }
                        Root::Reduct(self.quote(value, 0, false)?)
                    }
                    (Root::Unknown | Root::Starved(_), _) => Root::Evaluated,
                    _ => continue,
                };
            self.view.remember(term, |memo| memo.root = root);
        }
        Ok(())
    }
}
