#!/usr/bin/env python3
"""Compares weights on generated synthesis problems: tune_weights.py SOS [R,O,M,S ...]

Each problem asks for a program with the behaviour of a random one. A score is the geometric mean
over the problems, where an unsolved one counts as the limit.
"""

import json
import math
import random
import subprocess
import sys

LIMIT: int = 60_000
CANDIDATES: list[str] = ["16,8,2,1", "8,8,2,1", "4,8,1,1", "16,8,1,1", "8,8,4,1", "8,8,0,1", "8,8,1,4"]
THEORIES: str = """
signature Birds { type E; op b, c, k, w -> E; op to(E, E) -> E; }
theory Forest for Birds {
    b: to(to(to(b, X), Y), Z) => to(X, to(Y, Z));
    c: to(to(to(c, X), Y), Z) => to(to(X, Z), Y);
    k: to(to(k, X), Y) => X;
    #[may_diverge] w: to(to(w, X), Y) => to(to(X, Y), Y);
}
signature Calculus { type E; op fun(E.E) -> E; op to(E, E) -> E; }
theory Reduction for Calculus { #[may_diverge] beta: to(fun(x. B[x]), A) => B[A]; }
signature Counting { type N; op z -> N; op up(N) -> N; op times(N, N, N.N) -> N; }
theory Loops for Counting {
    done: times(z, S, r. F[r]) => S;
    more: times(up(K), S, r. F[r]) => F[times(K, S, r. F[r])];
}
"""


def applications(rng: random.Random, leaves: list[str], size: int) -> str:
    if size == 1:
        return rng.choice(leaves)
    left: int = rng.randint(1, size - 1)
    return f"to({applications(rng, leaves, left)}, {applications(rng, leaves, size - left)})"


def numeral(value: int) -> str:
    return "up(" * value + "z" + ")" * value


def problems(rng: random.Random) -> list[tuple[str, str]]:
    found: list[tuple[str, str]] = []
    for _ in range(60):
        body: str = applications(rng, ["x", "y", "v"], rng.randint(2, 4))
        found.append(("Forest", f"exists P: E; forall x y v: E. to(to(to(P, x), y), v) =? {body};"))
        context: str = applications(rng, ["x", "y"], rng.randint(1, 2))
        found.append(("Reduction", f"exists P: [E]E; forall x y: E. to(P[x], y) =? to({context}, P[x]);"))
        square, slope, offset = rng.randint(0, 1), rng.randint(0, 3), rng.randint(0, 2)
        examples = (f"P[{numeral(n)}] =? {numeral(square * n * n + slope * n + offset)};" for n in range(4))
        found.append(("Loops", "exists P: [N]N; " + " ".join(examples)))
    return list(dict.fromkeys(found))


def main(sos: str, candidates: list[str]) -> None:
    cases = problems(random.Random(1))
    source: str = THEORIES + "".join(f"problem p{i} in {t} {{ {b} }}\n" for i, (t, b) in enumerate(cases))
    print("| Weights | Solved | Steps | Microseconds |\n| --- | --- | --- | --- |")
    for weights in candidates:
        command = [sos, "solve", "-", "--json", "--count", "--max-unifiers", "1", "--max-steps", str(LIMIT)]
        output = subprocess.run([*command, "--weights", weights], input=source, capture_output=True, text=True)
        ends = [json.loads(line) for line in output.stdout.splitlines()]
        steps, micros = (math.exp(sum(math.log(1 + e[key]) for e in ends) / len(ends)) for key in ("steps", "micros"))
        print(f"| {weights} | {sum(e['unifiers'] for e in ends)} of {len(ends)} | {steps:.0f} | {micros:.0f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:] or CANDIDATES)
