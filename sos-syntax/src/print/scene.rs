//! States of the search, and refutations, as text.

use sos_kernel::{Cause, MetaId, Pair, ProblemData, Scene};

use super::constants::constants_apart;
use super::names::{Context, MetaNames};
use super::supply::Supply;
use super::writer::Writer;
use super::{PrintedBinding, Printer, Types};

/// A scene is there to be read, so each of its terms is cut after this many bytes,
/// unless the printer has a limit of its own.
const LONGEST: usize = 400;

/// A metavariable that the search made is named by its id, so it keeps its name along a path.
fn scene_names(problem: &ProblemData, scene: &Scene) -> Vec<String> {
    let declared = problem.metas.len() as u32;
    let mut fresh = None;
    let name = |(id, meta): &(MetaId, sos_kernel::MetaDecl)| match problem.metas.get(id.index()) {
        Some(own) if !own.name.is_empty() => own.name.clone(),
        _ if !meta.name.is_empty() || meta.is_type() => meta.name.clone(),
        Some(_) => format!("?{}", id.0),
        None => {
            let taken = || Supply::new('H', problem.metas.iter().map(|meta| &*meta.name));
            fresh.get_or_insert_with(taken).name(id.0 - declared)
        }
    };
    scene.metas.iter().map(name).collect()
}

impl Printer<'_> {
    fn pair_context(&self, problem: &ProblemData, pair: &Pair) -> Context<'_> {
        let vars = problem.constraints.get(pair.origin).map_or(&[][..], |origin| &origin.vars);
        let names = vars.iter().map(|(name, _)| &**name).chain(std::iter::repeat(""));
        self.context(names.take(pair.depth as usize))
    }

    /// The sides of `pair`, and the names of its variables.
    fn sides(
        &self,
        writer: &mut Writer<'_>,
        problem: &ProblemData,
        scene: &Scene,
        pair: &Pair,
    ) -> ([String; 2], Context<'_>) {
        let Some((user, goal)) = self.user.zip(problem.constraints.get(pair.origin)) else {
            let context = self.pair_context(problem, pair);
            return ([pair.left, pair.right].map(|side| writer.term(&context, side)), context);
        };
        let (names, depth) = (user.0, pair.depth as usize);
        let inner = depth.saturating_sub(goal.vars.len());
        let locate = |sides, term| {
            names.locate((self.signature, &problem.terms), sides, (scene, term), inner)
        };
        let left = locate([goal.left, goal.right], pair.left);
        let right = locate([goal.right, goal.left], pair.right);
        // The sides may have different names for one variable. A rigid side shows more of them.
        let path = if scene.terms.meta(pair.right).is_some() { &left.1 } else { &right.1 };
        let given = goal.vars.iter().map(|(name, _)| &**name).chain(path.iter().map(|it| &**it));
        let vars = names.distinct(given.chain(std::iter::repeat("")).take(depth), &self.binders);
        let texts = [(pair.left, left.0), (pair.right, right.0)]
            .map(|(side, origin)| writer.user_term(user, &vars, side, Some(origin)));
        (texts, Context::Named { names: vars, supply: self.binders.clone(), used: 0 })
    }

    /// Calls `print` with a writer for the scene.
    fn with_scene<T>(
        &self,
        problem: &ProblemData,
        scene: &Scene,
        print: impl FnOnce(&mut Writer<'_>) -> T,
    ) -> T {
        let printer =
            self.clone().abridged(if self.limit == usize::MAX { LONGEST } else { self.limit });
        let mut given = scene_names(problem, scene);
        if self.user.is_some() {
            let apart = constants_apart(self.signature, problem.metas.iter());
            for (name, (id, _)) in given.iter_mut().zip(&scene.metas) {
                if let Some(own) = apart.get(id.index()).filter(|own| !own.is_empty()) {
                    name.clone_from(own);
                }
            }
        } else if self.verbatim.is_some() {
            given = constants_apart(self.signature, scene.metas.iter().map(|(_, meta)| meta));
        }
        if self.types == Types::All {
            for (name, (id, _)) in given.iter_mut().zip(&scene.metas).filter(|it| it.0.is_empty()) {
                *name = format!("?{}", id.0);
            }
            printer.add_types(&mut given, scene.metas.iter().map(|(_, meta)| (&scene.terms, meta)));
        }
        let names = MetaNames::new(given.iter().map(|name| &**name).collect());
        print(&mut Writer::new(&printer, &scene.terms, &names, &[]))
    }

    /// The pairs of one state of the search for `problem`, each as `left =? right`.
    pub fn scene_pairs(&self, problem: &ProblemData, scene: &Scene) -> Vec<String> {
        self.with_scene(problem, scene, |writer| {
            let print = |pair: &Pair| {
                let ([left, right], _) = self.sides(writer, problem, scene, pair);
                format!("{left} =? {right}")
            };
            scene.pairs.iter().map(print).collect()
        })
    }

    /// The bindings of such a state, without those of type variables.
    pub fn scene_bindings(&self, problem: &ProblemData, scene: &Scene) -> Vec<PrintedBinding> {
        self.with_scene(problem, scene, |writer| {
            let print = |&(place, value): &(MetaId, _)| {
                let (own, meta) = &scene.metas[place.index()];
                let arity = meta.params.len();
                (!meta.is_type()).then(|| match self.user {
                    Some(user) => writer.user_binding(user, [place, *own], arity, value),
                    None => writer.binding(place, arity, value),
                })
            };
            scene.bindings.iter().filter_map(print).collect()
        })
    }

    /// Why the first pair of `scene` has no unifier.
    pub fn cause(&self, problem: &ProblemData, cause: Cause, scene: &Scene) -> String {
        let Some(pair) = scene.pairs.first() else {
            return "no rule applies".to_owned();
        };
        let ([left, right], context) =
            self.with_scene(problem, scene, |writer| self.sides(writer, problem, scene, pair));
        match cause {
            Cause::Clash => format!("`{left}` clashes with `{right}`"),
            Cause::Cycle => format!("`{left}` would have to contain itself to equal `{right}`"),
            Cause::Escape(index) => {
                let mut variable = String::new();
                context.write_variable(index, 0, &mut variable);
                format!("the variable `{variable}` of `{right}` is out of scope for `{left}`")
            }
            Cause::NoRule => format!("no rule applies to `{left} =? {right}`"),
            Cause::Model => "the constraints have no solution in a model of the axioms".to_owned(),
        }
    }
}
