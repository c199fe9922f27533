// Only the rows in view are in the document, so the size of the tree hardly matters.
"use strict";

/**
 * @typedef {{rule: string, axiom?: string, constraint?: string, bindings: string[]}} Step
 * @typedef {{parent?: number, cost: number, steps: Step[], constraints: string[], status: string,
 *   note: string, children: number[], depth: number, success: boolean, open: boolean}} TreeNode
 * @typedef {{problem: string, statement: string, outcome: string, nodes: TreeNode[], omitted: number}} Tree
 */

const ROW = 24;
const INDENT = 16;
/** @type {Record<string, string>} */
const MARKS = { unifier: "✓", "dead-end": "✗", redundant: "=", cut: "…", branch: "·" };

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
/** @type {Tree[]} */
const trees = JSON.parse(byId("data").textContent);
const view = byId("tree");
/** @type {TreeNode[]} */
let nodes = [];
/** The nodes that no fold hides, from the top. @type {number[]} */
let visible = [];
let selected = 0;

/** @type {(tag: string, className: string, ...content: (string | Node)[]) => HTMLElement} */
function element(tag, className, ...content) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

/** @type {(step: Step) => string} */
const ruleName = (step) => `(${step.rule}${step.axiom ? " " + step.axiom : ""})`;

/** The nodes from the top, without those below one that `enters` refuses.
 * @type {(enters: (node: TreeNode) => boolean) => number[]} */
function walk(enters) {
  const order = [];
  const pending = nodes.length ? [0] : [];
  for (let id; (id = pending.pop()) !== undefined; ) {
    order.push(id);
    if (enters(nodes[id])) for (const child of [...nodes[id].children].reverse()) pending.push(child);
  }
  return order;
}

/** The guess that leads to a node, and the step after it if only that one binds the same constraint.
 * @type {(node: TreeNode) => Step[]} */
function guessOf(node) {
  if (node.parent === undefined) return [];
  const [first, second] = node.steps;
  const continues = second?.bindings.length && !first.bindings.length && second.constraint === first.constraint;
  return node.steps.slice(0, continues ? 2 : 1);
}

/** @type {(id: number, place: number) => HTMLElement} */
function row(id, place) {
  const node = nodes[id];
  const guess = guessOf(node);
  const bindings = guess.flatMap((step) => step.bindings).join(", ");
  const folds = node.children.length > 0;
  const guides = element("span", "guides");
  guides.style.width = `${node.depth * INDENT}px`;
  const made = element(
    "div", `row ${node.status}${node.success ? " success" : ""}`,
    element("span", "cost", `cost ${node.cost}`),
    guides,
    element("span", "toggle", folds ? (node.open ? "▾" : "▸") : MARKS[node.status]),
    element("span", "rule", id ? guess.map(ruleName).join(" ") : "start"),
    element("span", "binding", bindings || (guess[0]?.constraint ?? node.constraints[0] ?? "")),
    element("span", "note", node.note),
  );
  made.id = `node-${id}`;
  made.dataset.node = String(id);
  made.style.top = `${place * ROW}px`;
  made.setAttribute("role", "treeitem");
  made.setAttribute("aria-level", String(node.depth + 1));
  made.setAttribute("aria-selected", String(id === selected));
  if (folds) made.setAttribute("aria-expanded", String(node.open));
  return made;
}

function drawRows() {
  const first = Math.max(0, Math.floor(view.scrollTop / ROW) - 10);
  const shown = visible.slice(first, first + Math.ceil(view.clientHeight / ROW) + 20);
  byId("rows").replaceChildren(...shown.map((id, offset) => row(id, first + offset)));
}

function drawDetails() {
  const node = nodes[selected];
  const panel = byId("details");
  panel.replaceChildren();
  if (!node) return;
  panel.append(element("h2", "", `Node ${selected}, depth ${node.depth}, cost ${node.cost}`));
  panel.append(element("div", node.status, element("span", "note", node.note)));
  if (node.steps.length) panel.append(element("h2", "", "Steps to here"));
  for (const step of node.steps.slice(0, 1000)) {
    const lines = step.bindings.map((binding) => element("div", "", binding));
    const pair = element("span", "pair", " ", step.constraint ?? "");
    panel.append(element("div", "step", element("span", "rule", ruleName(step)), pair, ...lines));
  }
  if (node.steps.length > 1000) panel.append(element("div", "", `… and ${node.steps.length - 1000} more`));
  if (node.constraints.length) panel.append(element("h2", "", "Constraints"));
  for (const constraint of node.constraints) panel.append(element("div", "step", constraint));
}

/** Selects a node, unfolds the way to it and scrolls to it. @type {(id: number) => void} */
function select(id) {
  selected = id;
  for (let up = nodes[id]?.parent; up !== undefined; up = nodes[up].parent) nodes[up].open = true;
  visible = walk((node) => node.open);
  byId("rows").style.height = `${visible.length * ROW}px`;
  const top = visible.indexOf(id) * ROW;
  view.scrollTop = Math.min(top, Math.max(view.scrollTop, top + 2 * ROW - view.clientHeight));
  drawRows();
  const left = (nodes[id]?.depth ?? 0) * INDENT;
  if (left < view.scrollLeft || left > view.scrollLeft + view.clientWidth / 2) {
    view.scrollLeft = Math.max(0, left - view.clientWidth / 4);
  }
  view.setAttribute("aria-activedescendant", `node-${id}`);
  drawDetails();
}

/** @type {(opens: (node: TreeNode) => boolean) => void} */
function refold(opens) {
  for (const node of nodes) node.open = opens(node);
  select(0);
}

/** Selects the next node after the selected one that passes, going round.
 * @type {(passes: (node: TreeNode) => boolean) => boolean} */
function selectNext(passes) {
  const order = walk(() => true);
  const after = order.indexOf(selected) + 1;
  const found = order.slice(after).concat(order.slice(0, after)).find((id) => passes(nodes[id]));
  if (found !== undefined) select(found);
  return found !== undefined;
}

/** @type {(tree: Tree) => void} */
function show(tree) {
  nodes = tree.nodes;
  nodes.forEach((node, id) => {
    Object.assign(node, { children: [], depth: 0, success: node.status === "unifier" });
    if (node.parent === undefined) return;
    node.depth = nodes[node.parent].depth + 1;
    nodes[node.parent].children.push(id);
  });
  for (const node of [...nodes].reverse()) {
    if (node.success && node.parent !== undefined) nodes[node.parent].success = true;
  }
  document.title = `Search tree of ${tree.problem}`;
  byId("statement").textContent = tree.statement;
  byId("outcome").textContent = tree.outcome;
  const omitted = tree.omitted ? `; ${tree.omitted} more were visited (see --max-nodes)` : "";
  byId("size").textContent = `${nodes.length} ${nodes.length === 1 ? "node" : "nodes"}${omitted}`;
  byId("next").disabled = byId("paths").disabled = !nodes[0]?.success;
  refold((node) => (nodes[0].success ? node.success : node.depth < 3));
}

view.addEventListener("scroll", drawRows);
window.addEventListener("resize", drawRows);
view.addEventListener("click", (/** @type {any} */ event) => {
  const id = Number(event.target.closest(".row")?.dataset.node);
  if (Number.isNaN(id)) return;
  if (id === selected || event.target.matches(".toggle")) nodes[id].open = !nodes[id].open;
  select(id);
});
view.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
  const node = nodes[selected];
  if (!node || !event.key.startsWith("Arrow")) return;
  event.preventDefault();
  const place = visible.indexOf(selected);
  let target = selected;
  if (event.key === "ArrowDown") target = visible[place + 1] ?? selected;
  else if (event.key === "ArrowUp") target = visible[place - 1] ?? selected;
  else if (event.key === "ArrowRight" && node.open) target = node.children[0] ?? selected;
  else if (event.key === "ArrowLeft" && !(node.open && node.children.length)) target = node.parent ?? selected;
  else node.open = event.key === "ArrowRight";
  select(target);
});
byId("paths").addEventListener("click", () => refold((node) => node.success));
byId("unfold").addEventListener("click", () => refold(() => true));
byId("fold").addEventListener("click", () => refold(() => false));
byId("next").addEventListener("click", () => selectNext((node) => node.status === "unifier"));
byId("find").addEventListener("input", () => byId("find").setCustomValidity(""));
byId("find").addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
  if (event.key !== "Enter") return;
  const input = byId("find");
  const holds = (/** @type {string} */ text) => text.includes(input.value);
  const found = selectNext((node) =>
    holds(node.note) || node.constraints.some(holds) ||
    node.steps.some((step) => holds(ruleName(step)) || step.bindings.some(holds)));
  input.setCustomValidity(found ? "" : "No node has this text.");
  input.reportValidity();
});
for (const tree of trees) byId("problem").append(element("option", "", tree.problem));
byId("problem").addEventListener("change", () => show(trees[byId("problem").selectedIndex]));
if (trees.length) show(trees[0]);
