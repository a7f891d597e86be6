// Sets each formula with KaTeX. Arithmatex has put it between \( and \), or \[ and \].
/* global katex */
"use strict";

for (const formula of document.querySelectorAll(".arithmatex")) {
  katex.render(formula.textContent.trim().slice(2, -2), formula, { displayMode: formula.tagName === "DIV", throwOnError: false });
}
