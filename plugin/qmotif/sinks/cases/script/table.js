// A table that sorts, filters and pages. It draws only the rows in view.

import { addressWith, remember, stateOf } from "./address.js";
import { page } from "./data.js";
import { classes, fill, html } from "./dom.js";
import { folded, grouped } from "./format.js";
import { sortedBy } from "./sorting.js";

const PAGE_ROWS = 25;
const FEW_ROWS = 5; // So few need no filter.
const MOST_PRINTED = 5000; // About a hundred sheets.

class Table {
  constructor({ key, caption, columns, rows, size = PAGE_ROWS, look }) {
    Object.assign(this, { key, rows, size, columns: columns.filter(Boolean) });
    this.headings = this.columns.map((column) => this.heading(column));
    this.body = html("tbody");
    this.status = html("output");
    this.turners = [this.turner("Previous", -1), this.turner("Next", 1)];
    const head = html("thead", {}, html("tr", {}, this.headings));
    const name = typeof caption === "string" ? caption : key;
    this.element = html(
      "div",
      { class: classes("table", look), id: key },
      html("div", { class: "title" }, caption && html("h2", {}, caption), this.filter(name)),
      html("div", { class: "scroll" }, html("table", { "aria-label": name }, head, this.body)),
      html("div", { class: "pager" }, this.status, this.turners),
    );
    this.select();
    this.draw();
  }

  state(name) {
    return stateOf(`${this.key}.${name}`);
  }

  /** A new filter or order begins at its first page. */
  change(name, value, field) {
    remember(addressWith({ [`${this.key}.page`]: null, [`${this.key}.${name}`]: value }), field);
    if (name !== "page") this.select();
    this.draw();
  }

  heading(column) {
    const { heading, look, key } = column;
    const orders = [heading, `-${heading}`];
    if (column.largestFirst) orders.reverse();
    const click = () => this.change("sort", orders[this.state("sort") === orders[0] ? 1 : 0]);
    const label =
      key && !page.printing ? html("button", { type: "button", click }, heading) : heading;
    return html("th", { class: look, scope: "col" }, label);
  }

  filter(name) {
    const value = this.state("find");
    if (this.rows.length <= FEW_ROWS && !value) return null;
    const input = (event) => this.change("find", event.target.value, this.key);
    const words = { placeholder: "Filter", "aria-label": `Filter: ${name}` };
    return html("input", { class: "screen", type: "search", value, input, ...words });
  }

  turner(label, step) {
    const click = () => {
      if (this.hasPage(this.page + step)) this.change("page", this.page + step);
    };
    return html("button", { type: "button", class: "screen", click }, label);
  }

  hasPage(number) {
    return number >= 1 && (number - 1) * this.size < this.selected.length;
  }

  /** Paper gets all rows, whatever the filter. */
  select() {
    const wanted = page.printing ? "" : folded(this.state("find").trim());
    this.selected = this.sorted(wanted ? this.holding(wanted) : this.rows);
  }

  holding(wanted) {
    const searched = this.columns.filter((column) => column.text);
    // Without commas, 1234.50 and 1,234.50 find each other.
    const bare = (text) => text.replaceAll(",", "");
    this.texts ??= this.rows.map((row) => bare(searched.map(({ text }) => text(row)).join("\n")));
    const part = bare(wanted);
    return this.rows.filter((_, place) => this.texts[place].includes(part));
  }

  sorted(rows) {
    const order = this.state("sort");
    const column = this.columns.find(({ heading }) => heading === order.replace(/^-/, ""));
    const sign = order.startsWith("-") ? -1 : 1;
    this.headings.forEach((heading, place) => {
      const direction = sign > 0 ? "ascending" : "descending";
      heading.setAttribute("aria-sort", this.columns[place] === column ? direction : "none");
    });
    if (!column?.key) return rows;
    return sortedBy(rows, column.key, sign);
  }

  draw() {
    const asked = Math.floor(Number(this.state("page")));
    this.page = this.hasPage(asked) && !page.printing ? asked : 1;
    const first = (this.page - 1) * this.size;
    const shown = this.selected.slice(first, first + (page.printing ? MOST_PRINTED : this.size));
    const cell = (row, { cell, look, heading }) =>
      html("td", { class: look, "data-heading": heading }, cell(row));
    const line = (row) => this.columns.map((column) => cell(row, column));
    fill(
      this.body,
      shown.map((row) => html("tr", {}, line(row))),
    );
    this.status.textContent = this.extent(first, shown.length);
    this.turners.forEach((button, forward) => {
      button.hidden = this.selected.length <= this.size;
      button.setAttribute("aria-disabled", !this.hasPage(this.page + (forward ? 1 : -1)));
    });
  }

  extent(first, count) {
    const [matching, all] = [this.selected.length, this.rows.length];
    if (count === all) return all ? "" : "None.";
    if (!matching) return `None of ${grouped(all)} rows matches.`;
    const range = `Rows ${grouped(first + 1)} to ${grouped(first + count)} of ${grouped(matching)}`;
    if (page.printing) return `${range}. The others are not printed.`;
    return matching < all ? `${range} that match, among ${grouped(all)}` : range;
  }
}

/** `key` names the table in the address. Columns that are false are skipped. */
export function table(description) {
  return new Table(description).element;
}
