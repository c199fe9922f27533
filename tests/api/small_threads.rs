//! No depth overflows a small thread: neither a great one, nor one too small to look dangerous.

use sos_macros::{problem, signature, theory};
use sos_runtime::{File, Meta, Options, Proof, Signature, Solver, Var};

signature! { Towers { type I; op a -> I; op g, h(I) -> I; op all(I.I) -> I; } }
theory! { Peel for Towers { peel: h(X) => X; } }

fn on_a_small_thread(run: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(64 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn every_route_takes_every_depth() {
    for depth in [3, 20, 60, 126, 200, 3000] {
        on_a_small_thread(move || {
            let tower = |leaf| (0..depth).fold(leaf, |term, _| TowersTerm::g(term));
            let closed = TowersTerm::all("x", tower(Var::new("x").into()));
            let redex = TowersTerm::all("x", tower(TowersTerm::h(Var::new("x"))));
            assert_eq!(Peel.normalize(&redex).unwrap(), closed);
            assert_eq!(Towers.parse_term(&closed.to_string()).unwrap(), closed);

            let problem = problem!(in Peel { exists X: I; h(X) =? #redex; }).unwrap();
            let unifier = problem.unifiers_with(Options::new().with_trace(10)).next().unwrap();
            assert!(problem.report().contains("complete"));
            let proof = unifier.proof().unwrap();
            assert!(proof.to_string().contains("peel"));
            Proof::load(&problem, &proof.save()).unwrap();
            assert!(Proof::load(&problem, &"[".repeat(depth)).is_err());

            let mut solver = Solver::new(&Peel);
            let unknown = TowersTerm::all("x", TowersTerm::Meta(Meta::new("M"), vec![]));
            assert!(solver.unify_terms(&unknown, &redex).is_err());
            solver.unify_terms(&closed, &redex).unwrap();

            let text = format!(
                "signature S {{ type I; op a -> I; op g, h(I) -> I; }} theory T for S {{ r: h({}) => a; }}",
                tower(TowersTerm::A)
            );
            assert_eq!(File::parse(&text).unwrap().theories().len(), 1);
        });
    }
}
