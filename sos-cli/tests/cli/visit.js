// Uses the page as a visitor would, and writes down what it sees.
{
  /** @type {(selector: string) => any} */
  const one = (selector) => document.querySelector(selector);
  /** @type {(selector: string) => number} */
  const count = (selector) => document.querySelectorAll(selector).length;
  /** @type {(selector: string, key: string) => void} */
  const press = (selector, key) => one(selector).dispatchEvent(new KeyboardEvent("keydown", { key }));
  const chosen = () => one('.row[aria-selected="true"]');
  /** @type {Record<string, unknown>} */
  const seen = {};

  one("#fold").click();
  seen.folded = count(".row");
  one(".row .toggle").click();
  seen.clickUnfolds = count(".row") > 1;
  press("#tree", "ArrowDown");
  seen.keySelects = chosen().getAttribute("aria-level");

  one("#next").click();
  seen.nextIsMarked = chosen().matches(".unifier.success") && chosen().textContent.includes("M[z1] :=");
  one("#find").value = "unifier 5000:";
  press("#find", "Enter");
  seen.findShows = one("#details").textContent.includes("unifier 5000:");

  one("#unfold").click();
  seen.unfolded = one("#rows").offsetHeight / one(".row").offsetHeight;
  one("#tree").scrollTop = one("#rows").offsetHeight;
  one("#tree").dispatchEvent(new Event("scroll"));
  seen.drawn = count(".row");
  const last = one(".row:last-child");
  seen.reachesEnd = last.offsetTop + last.offsetHeight === one("#rows").offsetHeight;

  one("#problem").selectedIndex = 1;
  one("#problem").dispatchEvent(new Event("change"));
  seen.markupIsText = one("#rows").textContent.includes("<\/script><img");
  seen.images = count("img");

  document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(seen);
}
