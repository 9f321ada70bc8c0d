const typology = document.getElementById("typology");
const account = document.getElementById("account");
const rows = document.querySelectorAll("#list tbody tr");
const sections = document.querySelectorAll("section");

function hasAccount(section, wanted) {
  const cells = section.querySelectorAll(".members .id");
  return [...cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
}

function filter() {
  const wanted = account.value.trim().toLowerCase();
  let shown = 0;
  sections.forEach((section, i) => {
    const ofKind = !typology.value || section.dataset.typology === typology.value;
    const fits = ofKind && (!wanted || hasAccount(section, wanted));
    section.hidden = rows[i].hidden = !fits;
    shown += fits;
  });
  document.getElementById("shown").textContent = `${shown} of ${sections.length} shown`;
}

if (sections.length) {
  typology.addEventListener("input", filter);
  account.addEventListener("input", filter);
  filter();
}
