// The tables of a back-test. The rest of its page is in validation.html.

import { numberColumn, textColumn } from "./columns.js";
import { page } from "./data.js";
import { badge, fill, html } from "./dom.js";
import { grouped } from "./format.js";
import { table } from "./table.js";

function validationColumns() {
  const figure = (heading, field, show) => numberColumn(heading, (row) => row[field], show);
  const percent = (share) => `${Math.round(100 * share)}%`;
  const decimals = (count) => (value) => value.toFixed(count);
  const mean = (value) => grouped(Number(value.toFixed(1)));
  const name = {
    ...textColumn("Case", (row) => row.case),
    cell: (row) => [html("bdi", {}, row.case), row.taught && badge("taught")],
  };
  return {
    cases: [
      name,
      figure("Trials", "trials"),
      figure("Found", "found", percent),
      figure("Mean overlap", "meanOverlap", decimals(2)),
      figure("Worst overlap", "worstOverlap", decimals(2)),
    ],
    cuts: [
      figure("maxExpected", "maxExpected", String),
      figure("Rings listed", "rings", mean),
      figure("Cases found", "casesFound", mean),
      figure("Share found", "found", percent),
    ],
    misses: [
      figure("Trial", "trial"),
      name,
      figure("Accounts", "accounts"),
      figure("Payments", "payments"),
      figure("Overlap", "overlap", decimals(3)),
      textColumn("Why", (row) => row.why),
    ],
  };
}

export function fillValidation() {
  const columns = validationColumns();
  for (const place of document.querySelectorAll("[data-table]")) {
    const key = place.dataset.table;
    fill(place, table({ key, columns: columns[key], rows: page[key] }));
  }
}
