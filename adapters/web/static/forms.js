// Conveniences only: every form works without them.
"use strict";

for (const element of document.querySelectorAll("[data-at-once]")) {
  element.addEventListener("change", () => element.closest("form").requestSubmit());
}

// Another choice here calls for other fields. What is filled in already goes along.
for (const field of document.querySelectorAll("[data-reloads]")) {
  field.addEventListener("change", () => {
    const form = field.closest("form");
    const kept = [...new FormData(form)].filter(([name, value]) =>
      typeof value === "string" && value && !["csrf", "rulebook", "reason", "text"].includes(name));
    location.assign(`${form.action}?${new URLSearchParams(kept)}`);
  });
}

// A download or a new tab leaves this page as it is, so nothing would end the wait.
for (const form of document.querySelectorAll("main form:not([data-download])")) {
  form.addEventListener("submit", (event) => event.submitter?.formTarget || form.setAttribute("aria-busy", "true"));
  window.addEventListener("pageshow", () => form.removeAttribute("aria-busy"));
}

const slider = document.getElementById("moment");
if (slider) {
  const moments = [...JSON.parse(slider.dataset.moments), { position: "", text: "Now" }];
  const field = slider.form.elements.as_known_at;
  const text = document.getElementById("moment-text");
  const place = moments.findIndex((moment) => moment.position === field.value);
  if (field.value && place >= 0) {
    slider.value = place;
    text.textContent = moments[place].text;
  }
  slider.addEventListener("input", () => {
    field.value = moments[slider.value].position;
    text.textContent = moments[slider.value].text;
  });
}
