// Conveniences only: every form works without them.
"use strict";

for (const form of document.querySelectorAll("form[data-at-once]")) {
  form.addEventListener("change", () => form.requestSubmit());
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
