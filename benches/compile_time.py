#!/usr/bin/env python3
"""Measures what large declarations, and a theory that needs completion, add to `cargo check` in an outside crate."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parents[1]
GROUP: str = """
sos_macros::signature! { pub Groups { type G; op e -> G; op i(G) -> G; op m(G, G) -> G; } }
sos_macros::theory! {
    pub Group for Groups { unit: m(e, X) = X; inverse: m(i(X), X) = e; associative: m(m(X, Y), Z) = m(X, m(Y, Z)); }
}
"""


def declarations() -> str:
    """Four constructors, 46 constants, and 50 functions with a binder and four rules each."""
    ops: list[str] = ["op nil<A> -> List<A>;", "op one<A>(A) -> List<A>;", "op cons<A>(A, List<A>) -> List<A>;"]
    ops += ["op join<A>(List<A>, List<A>) -> List<A>;", *(f"op c{i} -> N;" for i in range(46))]
    axioms: list[str] = []
    for i in range(50):
        ops.append(f"op f{i}<A, B>(A.B, List<A>) -> List<B>;")
        f: str = f"f{i}(x. F[x], "
        axioms += [
            f"nil{i}: {f}nil) => nil;",
            f"one{i}: {f}one(X)) => one(F[X]);",
            f"cons{i}: {f}cons(X, L)) => cons(F[X], {f}L));",
            f"join{i}: {f}join(K, L)) => join({f}K), {f}L));",
        ]
    signature: str = f"sos_macros::signature! {{ pub Big {{ type N, List<A>; {' '.join(ops)} }} }}\n"
    return signature + f"sos_macros::theory! {{ pub Rules for Big {{ {' '.join(axioms)} }} }}\n"


def check(crate: Path, source: str) -> float:
    """The best of three checks from scratch, with the dependencies built."""
    times: list[float] = []
    environment: dict[str, str] = {**os.environ, "CARGO_INCREMENTAL": "0", "CARGO_TARGET_DIR": str(ROOT / "target/outside")}
    for attempt in range(3):
        (crate / "lib.rs").write_text(f"{source}// {attempt}\n")
        start: float = time.perf_counter()
        subprocess.run(["cargo", "check", "-q"], cwd=crate, env=environment, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        crate: Path = Path(name)
        dependencies: str = "".join(f'{c} = {{ path = "{ROOT / c}" }}\n' for c in ("sos-macros", "sos-runtime"))
        manifest: str = '[package]\nname = "outside"\nedition = "2024"\n[lib]\npath = "lib.rs"\n[dependencies]\n'
        (crate / "Cargo.toml").write_text(manifest + dependencies)
        (crate / "Cargo.lock").write_text((ROOT / "Cargo.lock").read_text())
        empty, full, group = (check(crate, source) for source in ("", declarations(), GROUP))
    print(f"an empty crate: {empty:.2f} s")
    print(f"100 operators and 200 axioms add {full - empty:.2f} s (target: at most 2)")
    print(f"the axioms of a group, with their completion, add {group - empty:.2f} s")


if __name__ == "__main__":
    main()
