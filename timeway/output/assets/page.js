"use strict";

// Details on hover. A shape's <title> becomes a tip that shows at once, and on touch too.
{
  const tip = document.body.appendChild(document.createElement("div"));
  tip.className = "tip";
  tip.hidden = true;

  for (const title of document.querySelectorAll("svg title")) {
    title.parentNode.dataset.tip = title.textContent;
    title.remove();
  }

  // A thin or dashed line is hard to hit, so every pixel round the pointer counts too, the nearest first.
  const steps = [-3, -2, -1, 0, 1, 2, 3];
  const around = steps.flatMap((x) => steps.map((y) => [x, y])).sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
  const tipNear = ({ clientX, clientY }) => {
    for (const [x, y] of around) {
      const found = document.elementFromPoint(clientX + x, clientY + y)?.closest("[data-tip]");
      if (found) return found.dataset.tip;
    }
  };

  let pointer = null;
  const show = (event) => {
    pointer = event;
    const words = event && tipNear(event);
    tip.hidden = !words;
    if (!words) return;
    const [first, ...rest] = words.split("\n");
    const heading = document.createElement("b");
    heading.textContent = first;
    tip.replaceChildren(heading, rest.join("\n"));
    tip.style.left = tip.style.top = "0";
    const beside = (at, size, room) => `${Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14)}px`;
    const { offsetWidth, offsetHeight } = tip;
    tip.style.left = beside(event.clientX, offsetWidth, document.documentElement.clientWidth);
    tip.style.top = beside(event.clientY, offsetHeight, document.documentElement.clientHeight);
  };

  document.addEventListener("pointermove", show);
  document.addEventListener("pointerdown", show);
  document.addEventListener("scroll", () => show(pointer), true);
  document.documentElement.addEventListener("mouseleave", () => show(null));
}
