//! The short measurements under `divan`, with allocations: `cargo bench --bench harness`.

mod support;

use divan::{AllocProfiler, Bencher};
use sos_runtime::Strategy;
use support::inference::{self, Baseline, DEFINITIONS, Enums, Inference, Sorts, Sos, Unifier};
use support::paper;

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

fn main() {
    divan::main();
}

#[divan::bench(types = [Baseline, Sos, Enums<true>, Sorts])]
fn type_inference<U: Unifier>(bencher: Bencher) {
    let program = inference::program(DEFINITIONS);
    inference::check::<U>(&program);
    bencher.bench_local(|| Inference::<U>::run(&program).equations);
}

fn first_unifier(bencher: Bencher, example: &str, strategy: Strategy) {
    let problem = paper::example(example);
    bencher.bench_local(|| paper::first(&problem, strategy));
}

#[divan::bench(args = paper::NAMES)]
fn default_strategy(bencher: Bencher, example: &str) {
    first_unifier(bencher, example, Strategy::Default);
}

#[divan::bench(args = paper::NAMES, max_time = 1)]
fn paper_strategy(bencher: Bencher, example: &str) {
    first_unifier(bencher, example, Strategy::Paper);
}
