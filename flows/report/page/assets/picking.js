// Picking a vehicle and finding a customer. The map, where there is one, listens to "show" and sends "pick".
// Text moves only by cloning nodes and by textContent, so nothing that a user wrote is ever parsed as HTML.
(() => {
  "use strict";
  const MATCHES_SHOWN = 20;
  const byId = (id) => document.getElementById(id);
  const sheets = [...document.querySelectorAll("#sheets .sheet")];
  const [picked, search, found] = ["picked", "search", "found"].map(byId);
  if (!picked) return;
  let route = null;
  let customers = null;

  // `route`, `stop` and `unserved` count from 0. Without a route, all are shown.
  function pick(choice) {
    if ((choice.route ?? null) !== route) {
      sheets[route]?.classList.remove("chosen");
      route = choice.route ?? null;
      picked.replaceChildren(...(route === null ? [] : [sheets[route].cloneNode(true)]));
      sheets[route]?.classList.add("chosen");
      picked.hidden = byId("picked-bar").hidden = route === null;
      byId("choices").hidden = route !== null;
      picked.scrollTop = 0;
    }
    picked.querySelectorAll(".stop").forEach((row, stop) => {
      row.tabIndex = 0;
      row.onclick = () => pick({ route, stop });
      row.onkeydown = (event) => event.key === "Enter" && row.click();
      if (stop !== choice.stop) return row.removeAttribute("aria-current");
      row.setAttribute("aria-current", "true");
      const [place, view] = [row, picked].map((element) => element.getBoundingClientRect());
      if (place.top < view.top || place.bottom > view.bottom) picked.scrollTop += place.top - view.top - view.height / 2;
    });
    document.dispatchEvent(new CustomEvent("show", { detail: choice }));
  }

  function unpick() {
    const button = byId("choices").querySelectorAll("button")[route];
    pick({});
    button?.focus({ preventScroll: true });
  }

  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  function listCustomers() {
    const entry = (row, where, choice) => {
      const name = row.querySelector(".who").textContent;
      return { name, where, choice, key: folded(`${name} ${row.querySelector(".orders")?.textContent ?? ""}`) };
    };
    const served = sheets.flatMap((sheet, route) => {
      const vehicle = sheet.querySelector(".name").textContent;
      return [...sheet.querySelectorAll(".stop")].map((row, stop) =>
        entry(row, `${vehicle}, stop ${stop + 1}`, { route, stop }),
      );
    });
    const left = [...document.querySelectorAll("#unserved li")];
    return [...served, ...left.map((row, unserved) => entry(row, "unserved", { unserved }))];
  }

  function element(tag, text, className = "") {
    return Object.assign(document.createElement(tag), { textContent: text, className });
  }

  function offer({ name, where, choice }) {
    const button = element("button", `${name} `);
    button.append(element("span", where, "quiet"));
    button.onclick = () => {
      found.replaceChildren();
      pick(choice);
      const row = picked.querySelector("[aria-current]");
      (row ?? search).focus({ preventScroll: true });
      if (!row) found.append(element("p", document.querySelectorAll("#unserved li")[choice.unserved].textContent));
    };
    return button;
  }

  function find() {
    const query = folded(search.value.trim());
    if (!query) return found.replaceChildren();
    customers ??= listCustomers();
    const exact = (customer) => customer.key.startsWith(`${query} `);
    const matches = customers.filter((customer) => customer.key.includes(query)).sort((a, b) => exact(b) - exact(a));
    found.replaceChildren(...matches.slice(0, MATCHES_SHOWN).map(offer));
    if (!matches.length) found.append(element("p", "No customer matches.", "quiet"));
    if (matches.length > MATCHES_SHOWN) found.append(element("p", `${matches.length - MATCHES_SHOWN} more.`, "quiet"));
  }

  search.addEventListener("input", find);
  search.addEventListener("keydown", (event) => event.key === "Enter" && found.querySelector("button")?.click());
  byId("unpick").addEventListener("click", unpick);
  document.addEventListener("keydown", (event) => event.key === "Escape" && route !== null && unpick());
  document.addEventListener("pick", (event) => pick(event.detail));
  for (const button of document.querySelectorAll("[data-route]")) {
    button.addEventListener("click", () => {
      pick({ route: button.dataset.route - 1 });
      picked.focus({ preventScroll: true });
      byId("explorer").scrollIntoView({ block: "nearest" });
    });
  }
  for (const button of document.querySelectorAll("[data-print]")) {
    button.addEventListener("click", () => {
      document.body.classList.toggle("printing-one", button.dataset.print === "picked");
      window.print();
    });
  }
  window.addEventListener("afterprint", () => document.body.classList.remove("printing-one"));
})();
