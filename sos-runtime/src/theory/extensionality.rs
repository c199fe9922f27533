//! Recognises the rules which say that every value of a type has one shape.

use sos_kernel::{Head, OpId, SortId, TermId};

use super::{Extension, ExtensionId, Rule, Tables};

/// An eta rule's destructors, each with the argument that it takes apart.
type Destructors = Vec<(OpId, usize)>;

impl Tables {
    /// Takes each eta rule out of `rules` where expanding by type can stand in for it.
    pub(super) fn find_extensions(&mut self, rules: &mut Vec<Rule>) {
        let shaped: Vec<SortId> =
            rules.iter().filter_map(|rule| Some(self.eta_shape(rule)?.0)).collect();
        // An eta rule that stays a rule looks into values as any other does, so each that drops out
        // may take others with it.
        let mut chosen: Vec<usize> =
            (0..rules.len()).filter(|&index| self.eta_shape(&rules[index]).is_some()).collect();
        loop {
            let kept = self.expandable(&chosen, &shaped, rules);
            let is_settled = kept.len() == chosen.len();
            chosen = kept;
            if is_settled {
                break;
            }
        }
        for &index in &chosen {
            if let Some((sort, number)) = self.add_extension(&rules[index]) {
                self.extension_of[sort.index()] = Some(number);
            }
        }
        let mut indices = 0..;
        rules.retain(|_| indices.next().is_some_and(|index| !chosen.contains(&index)));
        self.has_eta_rule = shaped.len() > chosen.len();
    }

    /// Takes out the last eta rule, if it is that of functions, as in the untyped lambda calculus.
    ///
    /// Expanding by type would never end there. But every term equals its expansion, so an unknown
    /// may be expanded once a destructor asks for it, and that loses no unifier.
    pub(super) fn find_lazy_extensions(&mut self, rules: &mut Vec<Rule>) {
        let shaped = Vec::from_iter(
            (0..rules.len()).filter_map(|at| Some((at, self.eta_shape(&rules[at])?))),
        );
        let [(index, (sort, ref destructors))] = shaped[..] else { return };
        let constructor = self.base.op(rules[index].left);
        if constructor.is_some_and(|op| !self.is_tuple(op))
            && self.is_self_contained(index, sort, destructors, rules, &[index])
        {
            let found = self.add_extension(&rules.remove(index));
            self.lazy_extensions.extend(found);
            self.has_eta_rule = false;
        }
    }

    fn add_extension(&mut self, eta: &Rule) -> Option<(SortId, ExtensionId)> {
        let (sort, destructors) = self.eta_shape(eta)?;
        let (constructor, subject) = (self.base.op(eta.left)?, self.base.meta(eta.right)?.index());
        let (number, is_tuple) =
            (ExtensionId::new(self.extensions.len()), self.is_tuple(constructor));
        self.ops[constructor.index()].constructs = Some(number);
        for (op, position) in destructors {
            self.ops[op.index()].principal = Some(position);
        }
        self.extensions.push(Extension { constructor, eta: eta.clone(), subject, is_tuple });
        Some((sort, number))
    }

    fn is_tuple(&self, constructor: OpId) -> bool {
        let fields = &self.decl(constructor).args;
        fields.len() > 1 || fields.iter().any(|field| field.binders.is_empty())
    }

    /// Whether `op` is the one destructor of its sort, and has no generics.
    pub(crate) fn is_sole_destructor(&self, op: OpId) -> bool {
        let info = self.op(op);
        let is_own = |it: &Extension| {
            self.base.op(self.base.open(self.base.arg(it.eta.left, 0)).1) == Some(op)
        };
        info.principal.is_some()
            && info.generics == 0
            && self.extensions.iter().any(|it| !it.is_tuple && is_own(it))
    }

    /// Those of the eta rules `chosen` that can be expanded if all the others are. A sort may hold
    /// others that expand, so those go first; a cycle of them never qualifies.
    fn expandable(&self, chosen: &[usize], shaped: &[SortId], rules: &[Rule]) -> Vec<usize> {
        let (mut kept, mut waiting) = (Vec::new(), shaped.to_vec());
        while let Some((index, sort)) = chosen.iter().find_map(|&index| {
            let (sort, destructors) = self.eta_shape(&rules[index])?;
            (waiting.iter().filter(|&&other| other == sort).count() == 1
                && self.is_well_founded(&rules[index], &waiting)
                && self.is_self_contained(index, sort, &destructors, rules, chosen))
            .then_some((index, sort))
        }) {
            kept.push(index);
            waiting.retain(|&other| other != sort);
        }
        kept
    }

    /// Matches `c(xs. d(M, xs), ...) => M` at every instance of one sort.
    fn eta_shape(&self, rule: &Rule) -> Option<(SortId, Destructors)> {
        let base = &self.base;
        let (Head::Op(constructor), Head::Meta(_), Head::Sort(sort)) =
            (base.head(rule.left), base.head(rule.right), base.head(rule.ty))
        else {
            return None;
        };
        let generics = self.op(constructor).generics;
        let type_slots = rule.slots.iter().filter(|slot| slot.result == TermId::KIND).count();
        // The slot on the right of a schema stands for its result, and not for any value.
        if rule.guarded.is_some()
            || !self.are_distinct_slots(base.args(rule.ty))
            || !self.are_distinct_slots(&base.args(rule.left)[..generics])
            || base.arity(rule.ty) != generics
            || type_slots != generics
            || base.arity(rule.right) > 0
        {
            return None;
        }
        let destructor = |&arg: &TermId| {
            let (binders, body) = base.open(arg);
            let Head::Op(op) = base.head(body) else { return None };
            let skip = self.op(op).generics;
            let operands = &base.args(body)[skip..];
            let position = operands.iter().position(|&a| base.head(a) == base.head(rule.right))?;
            let uses_each =
                (0..binders).all(|v| operands.iter().any(|&a| base.head(a) == Head::Var(v)));
            (uses_each && operands.len() == binders as usize + 1).then_some((op, skip + position))
        };
        Some((
            sort,
            base.args(rule.left)[generics..].iter().map(destructor).collect::<Option<_>>()?,
        ))
    }

    fn are_distinct_slots(&self, templates: &[TermId]) -> bool {
        let heads: Vec<Head> = templates.iter().map(|&t| self.base.head(t)).collect();
        (0..heads.len())
            .all(|i| matches!(heads[i], Head::Meta(_)) && !heads[..i].contains(&heads[i]))
    }

    /// Whether expanding a value of the rule's type ends, as it holds none of the sorts `waiting`.
    fn is_well_founded(&self, rule: &Rule, waiting: &[SortId]) -> bool {
        let Head::Op(constructor) = self.base.head(rule.left) else { return false };
        let args = &self.decl(constructor).args;
        let types: Vec<TermId> =
            args.iter().flat_map(|a| a.binders.iter().chain([&a.body])).copied().collect();
        self.base.reachable(&types).into_iter().all(|ty| match self.base.head(ty) {
            Head::Sort(sort) => !waiting.contains(&sort),
            _ => true,
        })
    }

    /// Whether each destructor has just its beta rule, and no other axiom looks into a value of
    /// the sort. Only then is it all one whether such a value is expanded.
    fn is_self_contained(
        &self,
        eta: usize,
        sort: SortId,
        destructors: &Destructors,
        rules: &[Rule],
        expanded: &[usize],
    ) -> bool {
        let base = &self.base;
        let constructor = base.head(rules[eta].left);
        let may_be_sort = |ty: TermId| !matches!(base.head(ty), Head::Sort(other) if other != sort);
        let mut with_beta = vec![false; destructors.len()];
        for (index, rule) in rules.iter().enumerate().filter(|&(index, _)| index != eta) {
            let root = base.head(rule.left);
            if let Some(field) = destructors.iter().position(|&(op, _)| Head::Op(op) == root) {
                if !self.is_beta(rule, constructor, field, destructors[field].1) {
                    return false;
                }
                with_beta[field] = true;
                continue;
            }
            // An eta rule that is expanded is never matched.
            let is_transparent = expanded.contains(&index);
            let inspects = |term: TermId| {
                let op = match base.head(term) {
                    Head::Op(op) => op,
                    Head::Literal(literal) => return base.literal(literal).sort == sort,
                    _ => return false,
                };
                let result = match base.head(self.decl(op).result) {
                    Head::Meta(generic) => base.arg(term, generic.index()),
                    _ => self.decl(op).result,
                };
                let binds_sort =
                    self.decl(op).args.iter().flat_map(|a| &a.binders).any(|&t| may_be_sort(t));
                Head::Op(op) == constructor
                    || destructors.iter().any(|&(destructor, _)| destructor == op)
                    || (term != rule.left && !is_transparent && may_be_sort(result))
                    || (binds_sort && !is_transparent && self.matches_variable(rule.left))
            };
            if base.reachable(&[rule.left]).into_iter().any(inspects) {
                return false;
            }
        }
        let has_laws =
            |op: usize| self.ops[op].law.is_some() && may_be_sort(self.decl(OpId::new(op)).result);
        let is_free = |op| self.op(op).law.is_none();
        with_beta.iter().all(|&found| found)
            && destructors.iter().all(|&(op, _)| is_free(op))
            && !(0..self.ops.len()).any(has_laws)
    }

    /// Whether a left side has a bound variable other than as a slot's parameter.
    pub(super) fn matches_variable(&self, left: TermId) -> bool {
        let base = &self.base;
        base.reachable(&[left]).into_iter().any(|term| {
            !matches!(base.head(term), Head::Meta(_))
                && base.args(term).iter().any(|&arg| matches!(base.head(arg), Head::Var(_)))
        })
    }

    /// Matches `d(c(..., xs. M[xs], ...), Ns) => M[Ns]`, where `M` is argument number `field`.
    fn is_beta(&self, rule: &Rule, constructor: Head, field: usize, position: usize) -> bool {
        let base = &self.base;
        let value = base.arg(rule.left, position);
        let (Some(outer), Some(inner)) = (self.info(base.head(rule.left)), self.info(constructor))
        else {
            return false;
        };
        if base.head(value) != constructor || self.is_wild(rule) {
            return false;
        }
        let others = base.args(rule.left)[outer.generics..].iter().filter(|&&arg| arg != value);
        let fields = base.args(value)[inner.generics..].iter().map(|&arg| base.open(arg).1);
        let slots: Vec<TermId> = fields.chain(others.copied()).collect();
        self.are_distinct_slots(&slots)
            && self.are_distinct_slots(&base.args(value)[..inner.generics])
            && base.head(rule.right) == base.head(slots[field])
            && self.are_distinct_slots(base.args(rule.right))
    }
}
