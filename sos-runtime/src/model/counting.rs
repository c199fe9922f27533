//! Models that count: each symbol is a small polynomial.
//!
//! The symbols get their meanings one by one. Each takes the plainest one that its axioms allow,
//! but for a few departures, of which every pass allows one more.

use sos_kernel::model::{Carrier, Equations, Fuel, Meaning, Model, Polynomial, Symbol};
use sos_kernel::stack::grow;

use super::axioms::{Axioms, Plan};

/// The most that the meanings of one model may weigh beyond the plainest ones.
const MOST_DEPARTURES: u32 = 5;

/// The weight of leaving out a symbol that could have a meaning.
const LEAVING_OUT: u32 = 2;

/// The work of showing that one model refutes one target.
const REFUTING: u64 = 1 << 16;

/// A meaning without its constant, and how unusual it is.
type Shape = (u32, Polynomial);

/// The shapes of a symbol with this many arguments, plainest first.
fn shapes(arity: usize, carrier: Carrier) -> Vec<Shape> {
    let mut factors = vec![(1, 0), (0, 1)];
    factors.extend((carrier != Carrier::Naturals).then_some((-1, 1)));
    factors.extend((arity < 3).then_some((2, 2)));
    factors.extend([(3, 3), (4, 3)].into_iter().filter(|_| arity == 1));
    if carrier == Carrier::Modulo(2) {
        factors.truncate(2);
    }
    let mut rows: Vec<(u32, Vec<i64>)> = vec![(0, Vec::new())];
    if arity <= 3 {
        for _ in 0..arity {
            let longer = |(weight, row): &(u32, Vec<i64>), &(factor, own): &(i64, u32)| {
                (weight + own, [&row[..], &[factor]].concat())
            };
            rows =
                rows.iter().flat_map(|row| factors.iter().map(move |it| longer(row, it))).collect();
        }
    } else {
        let only = |place| (2, (0..arity).map(|at| i64::from(at == place)).collect());
        rows = vec![(0, vec![1; arity]), (2, Vec::new())];
        rows.extend((0..arity.min(8)).map(only));
    }
    let variables: Vec<u32> = (0..arity as u32).collect();
    let linear = |(weight, row): (u32, Vec<i64>)| {
        (weight, Polynomial::new(row.into_iter().zip(variables.chunks(1))))
    };
    let mut shapes: Vec<_> = rows.into_iter().map(linear).collect();
    match arity {
        1 => shapes.push((3, Polynomial::new([(1, &[0, 0][..])]))),
        2 => {
            shapes.push((1, Polynomial::new([(1, &[0, 1][..])])));
            shapes.push((3, Polynomial::new([(1, &[0, 1][..]), (1, &[0]), (1, &[1])])));
        }
        _ => {}
    }
    shapes.sort_by_key(|shape| shape.0);
    shapes.into_iter().filter_map(|(weight, shape)| Some((weight, shape?))).collect()
}

fn plus(shape: &Polynomial, constant: i64) -> Option<Meaning> {
    Polynomial::new(shape.terms().chain([(constant, &[][..])])).map(Meaning::Polynomial)
}

struct Finder<'a> {
    axioms: &'a Axioms,
    plan: &'a Plan,
    targets: &'a [&'a Equations],
    /// For each symbol of the plan.
    shapes: &'a [Vec<Shape>],
    model: Model,
    fuel: &'a mut Fuel,
}

impl Finder<'_> {
    /// Gives meanings to the symbols from `place` on, with exactly this many departures.
    fn extend(&mut self, place: usize, departures: u32) -> Option<bool> {
        self.fuel.spend(4)?;
        if place == self.plan.relevant && (departures > 0 || !self.refutes_a_target()?) {
            return Some(false);
        }
        let Some((symbol, _)) = self.plan.symbols.get(place) else {
            return Some(self.axioms.hold_in(&self.model, self.fuel));
        };
        // The symbols that no target depends on only have to fit.
        let is_free = place >= self.plan.relevant;
        let mut plainest: Option<u32> = None;
        let mut attempt = |this: &mut Self, weight: u32| {
            if !this.plan.axioms[place]
                .iter()
                .all(|&it| this.axioms.admits(it, &this.model, this.fuel))
            {
                return this.fuel.spend(1).map(|()| (false, plainest));
            }
            let own = weight.saturating_sub(*plainest.get_or_insert(weight));
            let left = if is_free { Some(0) } else { departures.checked_sub(own) };
            let is_found =
                left.map_or(Some(false), |left| grow(|| this.extend(place + 1, left)))?;
            Some((is_found, plainest))
        };
        let mut known = None;
        let is_too_far = |known: Option<u32>, weight| {
            !is_free && known.is_some_and(|plainest| weight > plainest + departures)
        };
        let defined = self.definition(symbol, place);
        for (weight, shape) in
            defined.as_ref().map_or(&self.shapes[place][..], std::slice::from_ref)
        {
            if is_too_far(known, *weight) {
                break;
            }
            for (extra, constant) in self.constants(symbol, place, shape) {
                if is_too_far(known, weight + extra) {
                    break;
                }
                self.fuel.spend(8)?;
                self.model.meanings.insert(symbol.clone(), plus(shape, constant)?);
                let is_found;
                (is_found, known) = attempt(self, weight + extra)?;
                if is_found {
                    return Some(true);
                }
            }
        }
        self.model.meanings.remove(symbol);
        let weight = known.unwrap_or(0) + LEAVING_OUT;
        if !self.axioms.is_partial
            || self.axioms.owned_by(symbol).is_empty()
            || is_too_far(known, weight)
        {
            return Some(false);
        }
        attempt(self, weight).map(|(is_found, _)| is_found)
    }

    fn refutes_a_target(&mut self) -> Option<bool> {
        for target in self.targets {
            let mut share = Fuel(REFUTING.max(self.fuel.0 / 8).min(self.fuel.0));
            let before = share.0;
            let is_refuted = self.model.refutes(target, &mut share) == Some(true);
            self.fuel.spend(1 + (before - share.0) as usize)?;
            if is_refuted {
                return Some(true);
            }
        }
        Some(false)
    }

    /// What is left of an axiom where `symbol` has this meaning.
    fn defect(&mut self, axiom: usize, symbol: &Symbol, meaning: Meaning) -> Option<Polynomial> {
        self.model.meanings.insert(symbol.clone(), meaning);
        self.model.differences(&self.axioms.list[axiom].equations, self.fuel)?.pop()
    }

    /// The shape that an axiom `f(X, Y) = t` dictates, whatever its coefficients.
    fn definition(&mut self, symbol: &Symbol, place: usize) -> Option<Shape> {
        let (axioms, arity) = (self.axioms, self.plan.symbols[place].1 as u32);
        let &axiom = self.plan.axioms[place].iter().find(|&&axiom| {
            let uses = axioms.list[axiom].symbols.iter().filter(|used| used.0 == *symbol);
            arity > 0 && uses.count() == 1 && axioms.list[axiom].defines.contains(symbol)
        })?;
        let zero = Meaning::Polynomial(Polynomial::default());
        let body = self.defect(axiom, symbol, zero)?;
        // Each argument shows which unknown it is, and with it which side the symbol is on.
        let (mut unknowns, mut sign) = (Vec::new(), 1);
        for arg in 0..arity {
            let alone = Meaning::Polynomial(Polynomial::new([(1, &[arg][..])])?);
            let change = self.defect(axiom, symbol, alone)?.combine(1, &body, -1, self.fuel)?;
            let (own, &[unknown]) = change.terms().next()? else { return None };
            unknowns.push(unknown);
            sign = -own;
        }
        let arg = |unknown: &u32| unknowns.iter().position(|it| it == unknown).map(|it| it as u32);
        let term = |(coefficient, variables): (i64, &[u32])| {
            let args = variables.iter().map(arg).collect::<Option<Vec<u32>>>()?;
            Some((coefficient.checked_mul(sign)?, args))
        };
        let terms = body.terms().filter(|term| !term.1.is_empty());
        let terms = terms.map(term).collect::<Option<Vec<_>>>()?;
        Some((0, Polynomial::new(terms.iter().map(|term| (term.0, &term.1[..])))?))
    }

    /// The constants to try with a shape, each with its weight. If 0 breaks an axiom, and the
    /// defect is linear in the constant, only one can mend it.
    fn constants(&mut self, symbol: &Symbol, place: usize, shape: &Polynomial) -> Vec<(u32, i64)> {
        for &axiom in &self.plan.axioms[place] {
            let mut at = |constant| self.defect(axiom, symbol, plus(shape, constant)?);
            let Some(at_zero) = at(0).filter(|defect| !defect.is_zero()) else { continue };
            let root = at_zero.terms().next().and_then(|(defect, monomial)| {
                let slope = at(1)?.coefficient(monomial).checked_sub(defect)?;
                defect.checked_neg()?.checked_div(slope)
            });
            return root.map(|root| (0, root)).into_iter().collect();
        }
        let is_constant = self.plan.symbols[place].1 == 0;
        let count = if is_constant && self.model.carrier != Carrier::Modulo(2) { 3 } else { 2 };
        [(0, 0), (1, 1), (3, 2)][..count].to_vec()
    }
}

/// The moduli under which some axiom holds of sums and successors, as `s(s(s(X))) = X` does.
fn moduli(axioms: &Axioms, plan: &Plan, fuel: &mut Fuel) -> Option<Vec<u32>> {
    let mut plain = Model::new(Carrier::Integers);
    for (symbol, arity) in &plan.symbols {
        let variables: Vec<u32> = (0..*arity as u32).collect();
        let sum = Polynomial::new(variables.chunks(1).map(|variable| (1, variable)))?;
        plain.meanings.insert(symbol.clone(), plus(&sum, i64::from(*arity == 1))?);
    }
    let mut moduli = vec![2];
    for &axiom in plan.axioms.iter().flatten() {
        for defect in plain.differences(&axioms.list[axiom].equations, fuel)? {
            let mut sizes = defect.terms().map(|term| term.0.unsigned_abs());
            let size = sizes.next().filter(|&first| first > 2 && sizes.all(|it| it == first));
            moduli.extend(size.and_then(|size| u32::try_from(size).ok()));
        }
    }
    moduli.sort_unstable();
    moduli.dedup();
    moduli.truncate(4);
    Some(moduli)
}

/// A model of the axioms that refutes one of the targets.
pub(crate) fn find(axioms: &Axioms, targets: &[&Equations], fuel: &mut Fuel) -> Option<Model> {
    let plan = &axioms.plan(targets, fuel)?;
    let moduli = moduli(axioms, plan, fuel)?.into_iter().map(Carrier::Modulo);
    let carriers = [Carrier::Naturals, Carrier::Integers].into_iter().chain(moduli);
    let mut carriers: Vec<_> = carriers.map(|carrier| (carrier, None)).collect();
    // The naturals tell most, and so are one pass ahead.
    for pass in 0..=MOST_DEPARTURES {
        for (carrier, known) in &mut carriers {
            let Some(departures) = pass.checked_sub(u32::from(*carrier != Carrier::Naturals))
            else {
                continue;
            };
            if known.is_none() {
                let of = |symbol: &(Symbol, usize)| {
                    let shapes = shapes(symbol.1, *carrier);
                    fuel.spend(shapes.len() * (16 + symbol.1)).map(|()| shapes)
                };
                *known = Some(plan.symbols.iter().map(of).collect::<Option<Vec<_>>>()?);
            }
            let (shapes, model) = (known.as_deref()?, Model::new(*carrier));
            let mut finder = Finder { axioms, plan, targets, shapes, model, fuel };
            if finder.extend(0, departures)? {
                return Some(finder.model);
            }
        }
    }
    None
}
