//! Random theories: laws, well-known fragments and random rules, mixed.

use super::fragments::{self, Fragment};
use super::steps::scramble;
use super::terms::Generator;
use super::{Random, consequences, further};
use crate::reference::laws::Laws;
use crate::reference::rewrite::{Rewriter, extended};
use crate::reference::term::{Head, Term, metas_of, ops_of, type_vars_of};
use crate::reference::theory::{Axiom, Kind, Theory};
use crate::reference::types::Type;
use crate::reference::vocabulary::Op;
use crate::reference::{parse, promise};

/// A theory that `accepts` admits, and whose promise a brief test did not refute. It has the
/// features of `plan`, unless two of them need the same operator.
pub fn theory(random: &mut Random, plan: &[&str], accepts: &dyn Fn(&Theory) -> bool) -> Theory {
    let mut tests = Random::new(random.below(1 << 30) as u64, 0);
    let mut is_fit = |theory: &Theory| keeps_promise(&mut tests, theory, 12) && accepts(theory);
    let mut theory = loop {
        let theory = composed(random, plan);
        if is_fit(&theory) {
            break theory;
        }
    };
    let kind = if random.percent(8) { Kind::Equation } else { Kind::Rule };
    let counts: &[_] = if plan.is_empty() { &[0, 0, 1, 1, 1, 2, 2, 3] } else { &[0, 0, 0, 1, 2] };
    let mut wanted = vec![kind; random.one_of(counts)];
    wanted.extend(random.percent(10).then_some(Kind::Diverging));
    wanted.extend(random.percent(4).then_some(Kind::Equation));
    for kind in wanted {
        for _ in 0..4 {
            let mut larger = theory.clone();
            let Some(axioms) = random_axioms(random, &mut larger, kind) else { continue };
            larger.axioms.extend(axioms);
            if kind == Kind::Equation && !promise::is_testable(&Rewriter::new(&larger)) {
                larger.axioms.iter_mut().for_each(|axiom| axiom.kind = Kind::Equation);
            }
            if is_fit(&larger) {
                theory = larger;
                break;
            }
        }
    }
    let rate = if plan.is_empty() { 5 } else { 20 };
    while random.percent(rate) {
        consequences::define(random, &mut theory);
    }
    while random.percent(rate) {
        let lemma = consequences::lemma(random, &theory);
        theory.axioms.extend(lemma.filter(|lemma| !theory.axioms.contains(lemma)));
    }
    let rate = random.one_of(&[0, 0, 30, 70]);
    theory.axioms.iter_mut().for_each(|axiom| axiom.is_turned = random.percent(rate));
    random.shuffle(&mut theory.ops);
    random.shuffle(&mut theory.axioms);
    // The check is bounded, so it may meet a counterexample in one order only.
    if accepts(&theory) { theory } else { self::theory(random, plan, accepts) }
}

pub fn add(theory: &mut Theory, fragment: &Fragment) {
    let items = |text: &str| -> Vec<String> {
        text.split(';').filter(|item| !item.trim().is_empty()).map(str::to_owned).collect()
    };
    for axiom in parse::axioms(&fragment.axioms) {
        if !theory.axioms.contains(&axiom) {
            theory.axioms.push(axiom);
        }
    }
    theory.types.extend(items(fragment.types).iter().map(|ty| parse::ty(ty).expect("a type")));
    let named = fragment.ops.split_whitespace().map(Op::named);
    for op in named.chain(ops_of(theory.axioms.iter().flat_map(Axiom::sides))) {
        if !theory.ops.contains(&op) {
            theory.ops.push(op);
        }
    }
}

/// Swaps some arguments of commutative operators in the axioms that are no laws.
fn commute(random: &mut Random, theory: &mut Theory) {
    let (mut laws, others) = Laws::separate(&theory.axioms);
    laws.0.iter_mut().for_each(|law| law.associative = false);
    laws.1 = Default::default();
    for axiom in theory.axioms.iter_mut().filter(|axiom| others.contains(axiom)) {
        axiom.left = scramble(random, &laws, &axiom.left);
        axiom.right = scramble(random, &laws, &axiom.right);
    }
}

fn composed(random: &mut Random, plan: &[&str]) -> Theory {
    let mut theory = Theory { types: vec![Type::S; 2], ..Theory::default() };
    let ops = random.one_of(&["a b f", "a b f g", "a b f h", "a b f h", "a b c f g h", "a f g"]);
    add(&mut theory, &Fragment { ops, ..Fragment::default() });
    for feature in plan {
        if let Some(fragment) = further::fragment(random, feature, &theory) {
            add(&mut theory, &fragment);
        }
    }
    if !plan.is_empty() && random.percent(50) {
        commute(random, &mut theory);
    }
    let (lawful, data) = match random.below(20) {
        _ if !plan.is_empty() && random.percent(55) => (0, 0),
        0..4 => (0, 0),
        4..10 => (1, 0),
        10..14 => (2, 0),
        14..16 => (0, 1),
        16..18 => (0, 2),
        _ => (random.between(1, 2), 1),
    };
    for (op, unit, inverse) in [("add", "e", "neg"), ("mul", "one", "inv")].into_iter().take(lawful)
    {
        let unit = if random.percent(5) { "e" } else { unit };
        add(&mut theory, &fragments::laws(random, op, unit, Some(inverse)));
    }
    if random.percent(4) {
        let laws = fragments::laws(random, "append", "nil", None);
        add(&mut theory, &Fragment { ops: "single len nil", types: "List<S>", ..laws });
    }
    (0..data).for_each(|_| add(&mut theory, &fragments::data(random)));
    for _ in 0..random.one_of(&[0, 0, 0, 1, 1, 2]) {
        add(&mut theory, &fragments::other(random));
    }
    // A row of fields of any type needs a second type to show that.
    if theory.ops.iter().any(|op| op.role() == "tag") {
        add(&mut theory, &Fragment { ops: "s t", types: "T", ..Fragment::default() });
    }
    // One type inside another.
    for ty in theory.types.clone() {
        if let Type::Sort(sort, mut args) = ty
            && !args.is_empty()
        {
            let place = random.below(args.len());
            let is_other =
                |ty: &&Type| !matches!(ty, Type::Sort(own, _) if *own == sort || *own == 0);
            let others: Vec<_> = theory.types.iter().filter(is_other).cloned().collect();
            args[place] = random.one_of(if others.is_empty() { &theory.types } else { &others });
            theory.types.push(Type::Sort(sort, args));
        }
    }
    theory
}

/// A random axiom. One with a generic may come at particular types instead.
fn random_axioms(random: &mut Random, theory: &mut Theory, kind: Kind) -> Option<Vec<Axiom>> {
    let axiom = match kind {
        Kind::Diverging => diverging(random, theory)?,
        _ => (0..20).find_map(|_| random_axiom(random, theory, kind))?,
    };
    if type_vars_of(axiom.sides()).is_empty() || random.percent(40) {
        return Some(vec![axiom]);
    }
    let mut types = vec![Type::S, random.one_of(&[Type::T, theory.types.last()?.clone()])];
    types.dedup();
    types.retain(|ty| theory.types.contains(ty));
    Some(types.into_iter().map(|ty| axiom.with_types(&vec![(0, ty)])).collect())
}

fn random_axiom(random: &mut Random, theory: &Theory, kind: Kind) -> Option<Axiom> {
    // A few operators, so that they meet often. Those with laws or generics are likelier.
    let (laws, others) = Laws::separate(&theory.axioms);
    let mut few = theory.clone();
    few.ops.retain(|&op| {
        let declaration = op.declaration();
        let is_special = laws.of(op).is_some() || declaration.result != Type::S;
        random.percent(if is_special || declaration.args.is_empty() { 85 } else { 60 })
    });
    let root = *random.pick(&few.ops)?;
    let sums: Vec<Term> = laws.0.iter().map(|law| general(law.op)).collect();
    // An operator that rewrites, inside a left side.
    if random.percent(30) {
        few.ops.extend(theory.axioms.iter().filter_map(|axiom| axiom.left.op()).chain([root; 2]));
    }
    let hidden = [Type::Var(0), Type::Var(0), Type::S];
    let mut generator = Generator::new(random, &few);
    (!root.declaration().args.is_empty() || generator.random.percent(15)).then_some(())?;
    (!root.is_literal()).then_some(())?;
    generator.hidden = &hidden;
    generator.meta_rate = generator.random.one_of(&[0, 50, 60, 70, 90]);
    generator.repeat_rate = Some(generator.random.one_of(&[0, 0, 50, 90, 90]));
    let size = generator.random.one_of(&[2, 3, 3, 4, 4, 5, 5, 6, 7, 7]);
    let left = match generator.random.below(5) {
        0..=2 if sums.len() > 1 || (sums.len() == 1 && size > 4) => {
            (generator.shapes, generator.shape_rate, generator.meta_rate) = (&sums, 90, 70);
            generator.rooted(root, 4 + size / 2)?
        }
        1..=3 if !others.is_empty() => {
            let inner = generator.random.one_of(&others).left;
            let wide: Vec<Op> =
                few.ops.iter().copied().filter(|op| op.declaration().args.len() > 1).collect();
            let root = generator
                .random
                .pick(&wide)
                .filter(|_| generator.random.percent(70))
                .map_or(root, |op| *op);
            around(&mut generator, root, &inner)?
        }
        _ => generator.rooted(root, size)?,
    };
    generator.shape_rate = 0;
    (generator.repeat_rate, generator.meta_rate, generator.theory) = (None, 60, theory);
    let size = generator.random.one_of(&[1, 1, 1, 2, 3, left.size]);
    let axiom = Axiom::new(kind, left.clone(), generator.term(&left.ty, &[], size)?);
    let [left, right] = axiom.sides().map(|side| laws.canonical(side));
    let is_smaller = (right.size, &right) < (left.size, &left) && !axiom.copies();
    let is_determined = type_vars_of([&left]).len() == type_vars_of(axiom.sides()).len();
    let is_proper = left.op().is_some() && left != right && is_determined;
    (is_proper && (is_smaller || random.percent(10))).then_some(axiom)
}

/// A left side that holds another, or more often one that just misses it, and shares its
/// metavariables.
fn around(generator: &mut Generator, root: Op, inner: &Term) -> Option<Term> {
    let mut inner = inner.clone();
    let mut parts = inner.positions(&[]);
    parts.retain(|at| !at.path.is_empty() && at.term.op().is_some());
    if let Some(at) = generator.random.pick(&parts).filter(|_| generator.random.percent(80)) {
        generator.meta_rate = 0;
        inner = inner.replace(&at.path, generator.term(&at.term.ty, &[], 1)?);
    }
    (generator.metas, generator.meta_rate, generator.repeat_rate) =
        (metas_of([&inner]), 90, Some(85));
    let size = generator.random.between(2, 4);
    let outer = generator.rooted(root, size)?;
    let mut holes = outer.positions(&[]);
    holes.retain(|at| !at.path.is_empty() && at.term.ty == inner.ty);
    let left = outer.replace(&generator.random.pick(&holes)?.path, inner);
    generator.metas = metas_of([&left]);
    Some(left)
}

/// An operator without binders, over distinct metavariables.
fn general(op: Op) -> Term {
    let args = op.declaration().args.iter().enumerate();
    let args = args.map(|(meta, arity)| Term::identity(meta, arity)).collect();
    Term::new(Head::Op(op), op.declaration().result.clone(), args)
}

/// A recursive definition of a new operator.
fn diverging(random: &mut Random, theory: &mut Theory) -> Option<Axiom> {
    let left = parse::axiom(random.one_of(&["loop = a", "loop = a", "rep(X) = a"]))?.left;
    let mut generator = Generator::new(random, theory);
    (generator.metas, generator.meta_rate) = (metas_of([&left]), 50);
    let size = generator.random.between(2, 4);
    let context = generator.term(&Type::S, &[], size)?;
    let mut holes = context.positions(&[]);
    holes.retain(|hole| hole.term.ty == Type::S && !hole.path.is_empty());
    let hole = random.pick(&holes)?;
    let call = if random.percent(50) { left.map_args(|_| hole.term.clone()) } else { left.clone() };
    theory.ops.extend(left.op());
    Some(Axiom::new(Kind::Diverging, left, context.replace(&hole.path, call)))
}

/// The left sides of the axioms that are no laws, also inside sums, and the sums.
pub fn shapes(rewriter: &Rewriter) -> Vec<Term> {
    let laws = rewriter.laws();
    let lefts = rewriter.axioms.iter().flat_map(|axiom| {
        let extensions = extended(laws, axiom).into_iter().skip(1).map(|rule| rule.left);
        extensions.chain([axiom.left.clone()])
    });
    let ops = laws.0.iter().map(|law| law.op);
    let mut shapes: Vec<_> = lefts.chain(ops.map(general)).collect();
    shapes.extend(laws.1.axioms().map(|axiom| axiom.left.clone()));
    // A constant is a leaf anyway, and as a shape it would cut terms short.
    shapes.retain(|shape| !shape.args.is_empty());
    shapes
}

/// The laws of a theory, and its loose rules.
pub fn rules_of(theory: &Theory) -> Theory {
    let (mut rules, Rewriter { axioms, loose, .. }) = (theory.clone(), Rewriter::new(theory));
    rules
        .axioms
        .retain(|it| !axioms.contains(it) || (it.kind != Kind::Equation && loose.contains(it)));
    rules
}

/// Tries every order of rewriting on `count` terms in which left sides are likely to overlap.
pub fn keeps_promise(random: &mut Random, theory: &Theory, count: usize) -> bool {
    let rewriter = Rewriter::new(&rules_of(theory));
    if rewriter.axioms.is_empty() {
        return promise::is_testable(&Rewriter::new(theory));
    }
    let mut parts = shapes(&rewriter);
    parts.extend(rewriter.axioms.iter().map(|rule| rule.left.clone()));
    // A rule that sees only the top of a permutation may have several results.
    for (rule, axiom) in
        rewriter.axioms.iter().flat_map(|rule| rewriter.laws().1.axioms().map(move |it| (rule, it)))
    {
        let metas = metas_of([&axiom.left]).into_iter();
        let apart = metas.map(|(meta, arity)| (meta, Term::identity(meta + 100, &arity))).collect();
        let mut places = rule.left.positions(&[]);
        places.retain(|at| at.term.head == axiom.left.head && at.term.ty == axiom.left.ty);
        parts.extend(
            places.iter().map(|at| rule.left.replace(&at.path, axiom.left.substitute(&apart))),
        );
    }
    let roots = parts.clone();
    for rule in &rewriter.axioms {
        let positions = rule.left.positions(&[]).into_iter().map(|position| position.term);
        parts.extend(positions.filter(|part| part.loose == 0 && part.op().is_some()));
    }
    let mut generator = Generator::new(random, theory);
    (generator.shapes, generator.shape_rate, generator.laws) = (&parts, 70, &rewriter.laws().0);
    let breaks = |_| {
        let (root, size) = (generator.random.one_of(&roots), generator.random.between(1, 8));
        let scope = [generator.ty(), generator.ty()];
        let scope = &scope[..generator.random.below(3)];
        let term = generator.instance(&root, None, scope, size);
        term.is_some_and(|term| term.size < 24 && promise::is_broken_by(&rewriter, &term))
    };
    promise::is_testable(&Rewriter::new(theory)) && !(0..count).any(breaks)
}
