//! Time and memory at scale, as Markdown tables: `cargo bench --bench scale [-- NAME..]`.

mod apart;
mod comparisons;
mod growth;
mod routes;
mod searches;
#[path = "../support/mod.rs"]
mod support;

use support::report::Filter;

const TABLES: [(&str, fn()); 8] = [
    ("inference", comparisons::inference),
    ("routes", routes::table),
    ("strategies", comparisons::strategies),
    ("states", searches::states),
    ("stream", searches::stream),
    ("threads", searches::threads),
    ("growth", growth::table),
    ("timeout", searches::timeout),
];

fn main() {
    if let Some(job) = apart::job() {
        return match job.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["inference", side] => comparisons::inference_job(side),
            ["strategies", example, strategy] => comparisons::strategy_job(example, strategy),
            ["states", name] => searches::states_job(name),
            ["stream"] => searches::stream_job(),
            ["growth", family, size] => growth::job(family, size.parse().expect("a size")),
            _ => panic!("there is no job {job:?}"),
        };
    }
    let filter = Filter::from_args(&TABLES.map(|(name, _)| name));
    TABLES.iter().filter(|(name, _)| filter.selects(name)).for_each(|(_, print)| print());
}
