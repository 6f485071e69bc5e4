// Conveniences only: the page works without them.
"use strict";

// A point's values at once, and at a touch. Without this, the browser shows them after a pause.
const tip = document.createElement("output");
tip.id = "tip";
tip.hidden = true;
document.body.append(tip);

function showValues(event) {
    const point = event.target.closest("[data-hint]");
    tip.hidden = !point;
    if (!point) {
        return;
    }
    const title = point.querySelector("title");
    if (title) {
        point.dataset.hint = title.textContent;
        title.remove();
    }
    tip.textContent = point.dataset.hint;
    const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
    tip.style.left = `${Math.max(8, Math.min(event.clientX + 12, room))}px`;
    tip.style.top = `${event.clientY - tip.offsetHeight - 12}px`;
}

document.addEventListener("pointerover", showValues);
document.addEventListener("scroll", () => { tip.hidden = true; });

// Choosing a structure or a metric opens the folds that are left.
document.getElementById("filters").addEventListener("change", (event) => {
    if (event.target.selectedIndex > 0) {
        for (const fold of document.querySelectorAll("details.by-metric")) {
            fold.open ||= fold.offsetParent !== null;
        }
    }
});

// Not every browser opens a fold when a link leads into it.
function openTarget() {
    const target = document.getElementById(location.hash.slice(1));
    const fold = target?.closest("details");
    if (fold) {
        fold.open = true;
        target.scrollIntoView();
    }
}

window.addEventListener("hashchange", openTarget);
openTarget();
