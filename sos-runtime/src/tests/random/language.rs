//! Well-typed terms of a signature, over a few of its types.

use std::fmt;

use sos_kernel::{Head, SignatureData, TermId};

use super::Rng;

/// A term. A variable is a de Bruijn level, and an argument lists the types that it binds.
#[derive(Clone, Debug)]
pub enum Term {
    Var(usize),
    Op(String, Vec<(Vec<usize>, Term)>),
    Meta(String, Vec<Term>),
}

/// A metavariable. Types are places in [`Language::types`].
#[derive(Clone, Debug)]
pub struct Meta {
    pub name: String,
    pub params: Vec<usize>,
    pub result: usize,
}

/// An operator at one choice of its generics.
struct Instance {
    name: String,
    args: Vec<(Vec<usize>, usize)>,
    result: usize,
}

pub struct Language {
    pub types: Vec<String>,
    instances: Vec<Instance>,
}

fn spell(signature: &SignatureData, ty: TermId, generics: &[&str]) -> String {
    let args: Vec<_> =
        signature.terms.args(ty).iter().map(|&a| spell(signature, a, generics)).collect();
    match signature.terms.head(ty) {
        Head::Meta(generic) => generics[generic.index()].to_owned(),
        Head::Sort(sort) if args.is_empty() => signature.sorts[sort.index()].name.clone(),
        Head::Sort(sort) => format!("{}<{}>", signature.sorts[sort.index()].name, args.join(", ")),
        _ => unreachable!("a type holds no term"),
    }
}

/// Each way to take one item from each list.
pub(super) fn product<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |rows, list| {
        let longer = |row: &Vec<T>, item: &T| row.iter().chain([item]).cloned().collect();
        rows.iter().flat_map(|row| list.iter().map(|item| longer(row, item))).collect()
    })
}

impl Language {
    /// The operators of `signature`, at each instance that stays within `types`.
    pub fn new(signature: &SignatureData, types: &[&str]) -> Self {
        let mut instances = Vec::new();
        for op in &signature.ops {
            let instance = |generics: &Vec<&str>| {
                let find = |&ty: &TermId| {
                    let text = spell(signature, ty, generics);
                    types.iter().position(|&known| known == text)
                };
                let args = op.args.iter().map(|arg| {
                    Some((arg.binders.iter().map(find).collect::<Option<_>>()?, find(&arg.body)?))
                });
                let (args, result) = (args.collect::<Option<_>>()?, find(&op.result)?);
                Some(Instance { name: op.name.clone(), args, result })
            };
            instances.extend(
                product(&vec![types.to_vec(); op.generics.len()]).iter().filter_map(instance),
            );
        }
        Language { types: types.iter().map(|&ty| ty.to_owned()).collect(), instances }
    }

    /// A random term of about `size` nodes, if one is found soon.
    pub fn term(
        &self,
        rng: &mut Rng,
        ty: usize,
        scope: &[usize],
        metas: &[Meta],
        size: usize,
    ) -> Option<Term> {
        (0..12).find_map(|_| self.attempt(rng, ty, scope, metas, size as isize))
    }

    fn attempt(
        &self,
        rng: &mut Rng,
        ty: usize,
        scope: &[usize],
        metas: &[Meta],
        size: isize,
    ) -> Option<Term> {
        let vars: Vec<usize> = (0..scope.len()).filter(|&level| scope[level] == ty).collect();
        let fitting: Vec<&Meta> = metas.iter().filter(|meta| meta.result == ty).collect();
        if !fitting.is_empty() && rng.percent(if size <= 1 { 55 } else { 15 }) {
            let meta = *rng.pick(&fitting);
            let mut argument = |&param: &usize| {
                let vars: Vec<usize> = (0..scope.len()).filter(|&l| scope[l] == param).collect();
                if !vars.is_empty() && rng.percent(70) {
                    return Some(Term::Var(*rng.pick(&vars)));
                }
                let metas = if rng.percent(25) { metas } else { &[] };
                let size = 1 + rng.below(3) as isize;
                self.attempt(rng, param, scope, metas, size)
            };
            let args = meta.params.iter().map(&mut argument).collect::<Option<_>>()?;
            return Some(Term::Meta(meta.name.clone(), args));
        }
        let mut ops: Vec<&Instance> = self.instances.iter().filter(|op| op.result == ty).collect();
        let is_right_size = |op: &&Instance| op.args.is_empty() == (size <= 1);
        let has_right_size = ops.iter().any(is_right_size);
        if !vars.is_empty()
            && (ops.is_empty() || (size <= 1 && (!has_right_size || rng.percent(55))))
        {
            return Some(Term::Var(*rng.pick(&vars)));
        }
        if has_right_size {
            ops.retain(is_right_size);
        }
        if ops.is_empty() || size < -2 {
            return None;
        }
        // The later operators are those that the axioms speak of.
        let op = ops[rng.below(ops.len()).max(rng.below(ops.len()))];
        let mut left = size - 1;
        let mut args = Vec::new();
        for (place, (binders, body)) in op.args.iter().enumerate() {
            let is_last = place + 1 == op.args.len();
            let share =
                if is_last || left <= 1 { left } else { 1 + rng.below(left as usize - 1) as isize };
            left -= share.max(0);
            let inner = [scope, binders].concat();
            args.push((binders.clone(), self.attempt(rng, *body, &inner, metas, share)?));
        }
        Some(Term::Op(op.name.clone(), args))
    }

    /// Every term of exactly `size` nodes, without metavariables.
    pub fn all_terms(&self, ty: usize, scope: &[usize], size: usize) -> Vec<Term> {
        let vars = (0..scope.len()).filter(|&level| size == 1 && scope[level] == ty);
        let mut terms: Vec<Term> = vars.map(Term::Var).collect();
        for op in self.instances.iter().filter(|op| op.result == ty) {
            let sizes = product(&vec![(1..size).collect::<Vec<_>>(); op.args.len()]);
            for sizes in sizes.iter().filter(|sizes| sizes.iter().sum::<usize>() + 1 == size) {
                let choices = op.args.iter().zip(sizes).map(|((binders, body), &size)| {
                    let bodies = self.all_terms(*body, &[scope, binders].concat(), size);
                    bodies.into_iter().map(|body| (binders.clone(), body)).collect()
                });
                let choices: Vec<Vec<_>> = choices.collect();
                terms.extend(
                    product(&choices).into_iter().map(|args| Term::Op(op.name.clone(), args)),
                );
            }
        }
        terms
    }
}

impl Term {
    pub fn mentions(&self, meta: &str) -> bool {
        match self {
            Term::Var(_) => false,
            Term::Op(_, args) => args.iter().any(|arg| arg.1.mentions(meta)),
            Term::Meta(name, args) => name == meta || args.iter().any(|arg| arg.mentions(meta)),
        }
    }

    /// The text of the term, where the variables in scope have the texts `scope`, and a
    /// metavariable that `value` knows is replaced.
    pub fn text<'a>(&self, scope: &[String], value: &dyn Fn(&str) -> Option<&'a Term>) -> String {
        self.write(scope, scope.len(), value)
    }

    fn write<'a>(
        &self,
        scope: &[String],
        next: usize,
        value: &dyn Fn(&str) -> Option<&'a Term>,
    ) -> String {
        match self {
            Term::Var(level) => scope[*level].clone(),
            Term::Op(name, args) if args.is_empty() => name.clone(),
            Term::Op(name, args) => {
                let argument = |(binders, body): &(Vec<usize>, Term)| {
                    let bound: Vec<String> =
                        (0..binders.len()).map(|i| format!("x{}", next + i)).collect();
                    let body = body.write(&[scope, &bound].concat(), next + bound.len(), value);
                    if bound.is_empty() { body } else { format!("{}. {body}", bound.join(" ")) }
                };
                format!("{name}({})", args.iter().map(argument).collect::<Vec<_>>().join(", "))
            }
            Term::Meta(name, args) => {
                // An argument's text is closed off, so binders around it may reuse its inner names.
                let args: Vec<String> =
                    args.iter().map(|arg| arg.write(scope, next, value)).collect();
                match value(name) {
                    Some(body) => body.write(&args, next, &|_| None),
                    None if args.is_empty() => name.clone(),
                    None => format!("{name}[{}]", args.join(", ")),
                }
            }
        }
    }
}

/// Prints a closed term.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(&[], &|_| None))
    }
}
