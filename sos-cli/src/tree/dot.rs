//! The search tree for Graphviz: one graph, with a cluster for each problem.

use std::fmt::Write;

use super::{Status, Tree};

/// The lines of a label, and the characters of a line. The page has the rest.
const LINES: usize = 8;
const COLUMNS: usize = 120;

/// A quoted label of left-aligned lines, in which Graphviz finds no markup.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let mut out = String::from('"');
    for line in lines {
        for (column, c) in line.chars().enumerate().take(COLUMNS + 1) {
            match c {
                _ if column == COLUMNS => out.push('…'),
                '"' | '\\' => out.extend(['\\', c]),
                '&' => out.push_str("&amp;"),
                _ => out.push(c),
            }
        }
        out.push_str("\\l");
    }
    out + "\""
}

fn first_lines(lines: impl Iterator<Item = String>) -> impl Iterator<Item = String> {
    let shown = |(place, line)| if place == LINES { "…".to_owned() } else { line };
    lines.take(LINES + 1).enumerate().map(shown)
}

pub(super) fn render(trees: &[Tree]) -> String {
    let mut out = String::from(
        "digraph search {\n  graph [fontname=monospace, labeljust=l];\n  \
         node [fontname=monospace, shape=box, style=\"rounded,filled\"];\n  \
         edge [fontname=monospace];\n",
    );
    for (number, tree) in trees.iter().enumerate() {
        let title = label([tree.problem.clone(), tree.outcome.clone()]);
        _ = writeln!(out, "  subgraph cluster_{number} {{\n    label={title};");
        for ((id, node), succeeds) in tree.nodes.iter().enumerate().zip(tree.successes()) {
            let fill = match node.status {
                Status::Branch => "white",
                Status::Unifier => "palegreen",
                Status::DeadEnd => "mistyrose",
                Status::Redundant | Status::Cut => "gray92",
            };
            let mark = if succeeds { ", color=darkgreen, penwidth=2" } else { "" };
            let facts = [format!("cost {}", node.cost), node.note.clone()];
            let text = label(first_lines(node.constraints.iter().cloned()).chain(facts));
            _ = writeln!(out, "    n{number}_{id} [label={text}, fillcolor={fill}{mark}];");
            if let Some(parent) = node.parent {
                let steps = node.steps.iter().map(|step| {
                    format!(" ({}) {}", step.name(), step.bindings.join(", ")).trim_end().to_owned()
                });
                let text = label(first_lines(steps));
                _ = writeln!(out, "    n{number}_{parent} -> n{number}_{id} [label={text}{mark}];");
            }
        }
        out.push_str("  }\n");
    }
    out + "}\n"
}
