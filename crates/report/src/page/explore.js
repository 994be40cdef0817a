// The figure that the reader chooses. Its bars lie on their sides, so it takes any width and any number of classes.
(() => {
  const LINE = 18;
  const GAP = 8;
  const AXIS = 26;
  // Below this width, each name stands above its bar.
  const NARROW = 600;
  const { measures, statistics, methods, colours, groups } = JSON.parse(document.getElementById("means").textContent);
  const form = document.getElementById("choices");
  const place = document.getElementById("explored");
  if (measures.length === 0) return;

  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));

  function fieldset(title) {
    const set = add(form, "fieldset");
    add(set, "legend", { textContent: title });
    return set;
  }

  function checkbox(set, name, text, checked, colour) {
    const label = add(set, "label");
    const box = add(label, "input", { type: "checkbox", name, checked });
    if (colour) add(label, "span", { className: "swatch" }).style.background = colour;
    label.append(text);
    return box;
  }

  function checkboxes(title, name, texts, swatches = []) {
    const set = fieldset(title);
    for (const textContent of ["all", "none"]) {
      add(set, "button", { type: "button", textContent }).addEventListener("click", () => {
        boxes.forEach((box) => (box.checked = textContent === "all"));
        change();
      });
    }
    const boxes = texts.map((text, index) => checkbox(set, name, text, true, swatches[index]));
    return boxes;
  }

  const first = fieldset("Measure");
  const measure = add(first, "select", { name: "measure", ariaLabel: "Measure" });
  measures.forEach((name) => add(measure, "option", { textContent: name }));
  const oneByOne = checkbox(first, "instances", "each instance", false);
  oneByOne.parentNode.style.display = groups[0].instances.length ? "" : "none";
  const methodBoxes = checkboxes("Methods", "method", methods, colours);
  const classBoxes = checkboxes("Classes", "class", groups.map((group) => group.name));
  const allBoxes = [oneByOne, ...methodBoxes, ...classBoxes];

  function shape(parent, tag, attributes, text) {
    const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return element;
  }

  const ruler = document.createElement("canvas").getContext("2d");
  // Bold, so that it holds for the headings too.
  ruler.font = `bold 13px ${getComputedStyle(place).fontFamily}`;
  const widthOf = (text) => ruler.measureText(text).width;

  // Writes a text in as many lines as it needs, and returns their height.
  function paragraph(parent, text, top, width, attributes = {}) {
    const lines = [""];
    for (const piece of text.split(/(?<=[ +,/-])/).flatMap((word) => (widthOf(word) > width ? [...word] : [word]))) {
      if (lines.at(-1) && widthOf(lines.at(-1) + piece) > width) lines.push("");
      lines[lines.length - 1] += piece;
    }
    const element = shape(parent, "text", attributes);
    lines.forEach((line, index) => shape(element, "tspan", { x: 0, y: top + 13 + LINE * index }, line));
    return LINE * lines.length;
  }

  // Below this a value is a solver's noise.
  const clean = (value) => (Math.abs(value) < 1e-7 ? 0 : value);
  const short = (value) => String(Math.abs(value) >= 100 ? Number(value.toFixed(1)) : Number(clean(value).toPrecision(3)));

  function label(cell) {
    if (!cell) return "no value";
    const [mean, margin, count, common, commonCount] = cell;
    const own = short(mean) + (margin ? ` ± ${short(margin)}` : "");
    return commonCount === undefined ? own : `${own} (${count}); ○ ${common === null ? "none" : short(common)} (${commonCount})`;
  }

  function drawAxis(svg, top, [low, high], across) {
    const axis = shape(svg, "g", { class: "axis" });
    const rough = (high - low) / Math.max(2, Math.floor((across(high) - across(low)) / 90));
    const step = [1, 2, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(rough))).find((step) => step >= rough);
    shape(axis, "line", { x1: across(low), x2: across(high), y1: top, y2: top, stroke: "#000" });
    for (let index = Math.ceil(low / step); index * step <= high; index++) {
      const [x, text] = [across(index * step), String(Number((index * step).toPrecision(6)))];
      shape(axis, "line", { x1: x, x2: x, y1: top, y2: top + 5, stroke: "#000" });
      shape(axis, "text", { x: Math.max(x, widthOf(text) / 2), y: top + 19, "text-anchor": "middle" }, text);
    }
  }

  function drawBar(svg, top, method, cell, across) {
    const [mean, margin, count, common] = cell;
    const [from, to] = [across(0), across(clean(mean))].sort((a, b) => a - b);
    const size = { x: from, y: top + 2, width: Math.max(to - from, 0.5), height: LINE - 4 };
    const bar = shape(svg, "rect", { ...size, fill: colours[method], stroke: "#000", "stroke-width": 0.5 });
    shape(bar, "title", {}, `${methods[method]}: ${count} instances`);
    const y = top + LINE / 2;
    if (margin) shape(svg, "line", { x1: across(mean - margin), x2: across(mean + margin), y1: y, y2: y, stroke: "#000" });
    if (typeof common === "number") shape(svg, "circle", { cx: across(common), cy: y, r: 4, fill: "#fff", stroke: "#000" });
  }

  function draw() {
    const chosen = methods.map((_, index) => index).filter((index) => methodBoxes[index].checked);
    const classes = groups.filter((_, index) => classBoxes[index].checked);
    const rows = oneByOne.checked ? classes.flatMap((group) => group.instances) : classes;
    const cellOf = (row, method) => row.cells[measure.selectedIndex][method];
    const cells = rows.flatMap((row) => chosen.map((method) => cellOf(row, method)));
    place.replaceChildren();
    if (cells.length === 0) return add(place, "p", { className: "note", textContent: "Choose a method and a class." });

    const values = cells.flatMap((cell) => [clean(cell?.[0] ?? 0), clean(cell?.[3] ?? 0)]);
    const low = values.reduce((a, b) => Math.min(a, b), 0);
    const high = values.reduce((a, b) => Math.max(a, b), 0) || (low < 0 ? 0 : 1);
    const width = place.clientWidth;
    const longest = (texts) => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);
    const names = width < NARROW ? 0 : Math.min(0.35 * width, longest(chosen.map((method) => methods[method])) + GAP);
    const labels = Math.min(longest(cells.map(label)) + GAP, width - 60);
    const across = (value) => names + 5 + ((width - names - labels - 10) * (Math.min(Math.max(value, low), high) - low)) / (high - low);

    add(place, "h3", { textContent: measure.value });
    const svg = shape(place, "svg", { width, role: "img", "aria-label": measure.value });
    let top = 0;
    for (const row of rows) {
      top += paragraph(svg, row.name, top, width, { "font-weight": "bold" });
      for (const method of chosen) {
        const height = paragraph(shape(svg, "g", {}), methods[method], top, names ? names - GAP + 1 : width);
        const [cell, barTop] = [cellOf(row, method), names ? top : top + height];
        if (cell) drawBar(svg, barTop, method, cell, across);
        shape(svg, "text", { x: width - labels + GAP, y: barTop + 13, class: "value" }, label(cell));
        top = Math.max(top + height, barTop + LINE);
      }
      top += GAP;
    }
    drawAxis(svg, top, [low, high], across);
    svg.setAttribute("height", top + AXIS);
    svg.setAttribute("viewBox", `0 0 ${width} ${top + AXIS}`);
    const differ = cells.some((cell) => cell?.length > 3);
    const note = differ ? " The samples differ: their sizes are in brackets, and a ring marks each value on the instances that all methods have." : "";
    add(place, "p", { className: "note", textContent: oneByOne.checked ? "" : statistics[measure.selectedIndex] + note });
  }

  function change() {
    remembered.set("explore", { measure: measure.selectedIndex, checked: allBoxes.map((box) => box.checked) });
    draw();
  }

  const earlier = remembered.get("explore");
  if (earlier?.checked.length === allBoxes.length && earlier.measure < measures.length) {
    measure.selectedIndex = earlier.measure;
    allBoxes.forEach((box, index) => (box.checked = earlier.checked[index]));
  }
  form.addEventListener("change", change);
  window.addEventListener("resize", draw);
  draw();
})();
