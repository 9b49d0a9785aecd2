// Pointing at a machine singles out the arrows and ratings that touch it.
for (const plan of document.querySelectorAll("svg:has([data-machine])")) {
  const singleOut = (machine) => {
    plan.classList.toggle("singled", machine !== undefined);
    for (const line of plan.querySelectorAll("[data-joins]")) {
      line.classList.toggle("own", line.dataset.joins.split(" ").includes(machine));
    }
  };
  plan.addEventListener("pointermove", ({ clientX, clientY }) => {
    const under = document.elementsFromPoint(clientX, clientY);
    singleOut(under.map((shape) => shape.dataset.machine).find((machine) => machine !== undefined));
  });
  plan.addEventListener("pointerleave", () => singleOut(undefined));
}
