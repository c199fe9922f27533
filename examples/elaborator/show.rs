//! Core terms in the surface syntax.

use sos_runtime::{Tree, Var};

use super::language::CoreTerm;

/// A shared term may be exponentially long as a text, so the rest is left out.
const MOST_NODES: usize = 200;

pub fn show(term: &CoreTerm) -> String {
    Printer { nodes_left: MOST_NODES }.term(term)
}

struct Printer {
    nodes_left: usize,
}

impl Printer {
    fn term(&mut self, term: &CoreTerm) -> String {
        let Some(left) = self.nodes_left.checked_sub(1) else { return "…".to_owned() };
        self.nodes_left = left;
        match term {
            CoreTerm::Universe => "U".to_owned(),
            CoreTerm::Var(var) => var.to_string(),
            CoreTerm::Meta(hole, _) => hole.to_string(),
            CoreTerm::Named(_, ty) => self.term(ty),
            CoreTerm::Lambda(x, body) => format!("λ {x}. {}", self.term(body)),
            CoreTerm::Apply(function, argument) => {
                format!("{} {}", self.spine(function), self.atom(argument))
            }
            CoreTerm::Implicit(domain, x, range) => {
                format!("{{{x} : {}}} → {}", self.term(domain), self.term(range))
            }
            CoreTerm::Pi(domain, x, range) if may_have(range, x, &mut MOST_NODES.clone()) => {
                format!("({x} : {}) → {}", self.term(domain), self.term(range))
            }
            CoreTerm::Pi(domain, _, range) => {
                format!("{} → {}", self.spine(domain), self.term(range))
            }
            CoreTerm::Name(_) | CoreTerm::Typed(..) => term.to_string(),
        }
    }

    fn spine(&mut self, term: &CoreTerm) -> String {
        if let CoreTerm::Apply(..) = term { self.term(term) } else { self.atom(term) }
    }

    fn atom(&mut self, term: &CoreTerm) -> String {
        let text = self.term(term);
        if text.contains(' ') { format!("({text})") } else { text }
    }
}

/// False only if `var` is not printed in `term`.
fn may_have(term: &CoreTerm, var: &Var, nodes_left: &mut usize) -> bool {
    *nodes_left = nodes_left.saturating_sub(1);
    match term {
        CoreTerm::Var(own) => own == var,
        CoreTerm::Meta(..) => false,
        _ => *nodes_left == 0 || term.children().iter().any(|it| may_have(it, var, nodes_left)),
    }
}
