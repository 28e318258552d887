// Each kind of control as HTML. A builder takes the control's description and its demo, and
// returns an element and update(value, frame), which shows what can be chosen now.
"use strict";

const LAST_STEP = -1;
const MAX_UPLOAD_MB = 50;
const STEP_MS = 400, RUN_MS = 20000; // Play's pace, and the most that a run takes; see step_time

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function button(text, onclick) {
  return element("button", { type: "button", onclick }, text);
}

function labelled(control, input, ...rest) {
  input.ariaLabel = control.label;
  const name = element("span", { className: "demo-label" }, control.label);
  return element("label", { className: "demo-control" }, name, ...rest, input);
}

// A control that has no frames says so.
function lock(box, input, locked) {
  input.disabled = locked;
  box.classList.toggle("demo-locked", locked);
}

function slider(control, demo, offered, name) {
  const input = element("input", { type: "range", min: 0 });
  const shown = element("span", { className: "demo-value" });
  const box = labelled(control, input, shown);
  input.oninput = () => demo.set(control, offered()[input.value]);
  const update = (value) => {
    const locked = offered().length < 2;
    const stops = locked && control.labels ? [...control.labels.keys()] : offered();
    input.max = stops.length - 1;
    input.value = stops.indexOf(value);
    input.ariaValueText = shown.textContent = name(value);
    lock(box, input, locked);
  };
  return { element: box, update };
}

const controlBuilders = {
  Slider(control, demo) {
    return slider(control, demo, () => demo.offered(control), (n) => control.labels[n]);
  },

  Choice(control, demo) {
    const options = control.labels.map((label, n) => new Option(label, n));
    const input = element("select", {}, ...options);
    const box = labelled(control, input);
    input.onchange = () => demo.set(control, Number(input.value));
    const update = (value) => {
      options.forEach((option, n) => (option.disabled = !demo.offered(control).includes(n)));
      input.value = value;
      lock(box, input, demo.offered(control).length < 2);
    };
    return { element: box, update };
  },

  Player(control, demo) {
    let last = 0, current, playing = false, timer, asked;
    const clipped = (step) => (step >= last ? LAST_STEP : step);
    const number = (step) => (clipped(step) === LAST_STEP ? last : step);
    const offered = () => {
      const steps = demo.live ? [...Array(last).keys(), LAST_STEP] : control.frames;
      const distinct = new Map(steps.map((step) => [number(step), step]));
      return [...distinct.values()].sort((a, b) => number(a) - number(b));
    };
    const position = () => offered().findIndex((step) => number(step) === number(current));
    const go = (place) => {
      asked = performance.now();
      demo.set(control, offered().at(Math.min(place, offered().length - 1)));
    };
    const advance = (by) => go(Math.max(position() + by, 0));
    const pause = () => {
      playing = false;
      clearTimeout(timer);
      play.textContent = "Play";
    };
    const track = slider(control, demo, offered, (step) => `${number(step)} of ${last}`);
    const play = button("Play", () => {
      if (playing) return pause();
      playing = true;
      play.textContent = "Pause";
      go((position() + 1) % offered().length);
    });
    const back = button("Back", () => (pause(), advance(-1)));
    const step = button("Step", () => (pause(), advance(1)));
    const update = (value, frame) => {
      last = Math.max((frame.steps ?? 1) - 1, 0);
      current = value;
      track.update(offered()[position()]);
      play.disabled = back.disabled = step.disabled = offered().length < 2;
    };
    // The next step waits for this one's picture, so a slow demo builds no backlog. A long run
    // then skips the steps that there was no time to draw.
    const settled = (succeeded) => {
      clearTimeout(timer);
      if (!succeeded || position() === offered().length - 1) pause();
      if (!playing) return;
      const pace = Math.min(STEP_MS, RUN_MS / offered().length), taken = performance.now() - asked;
      const steps = pace < STEP_MS ? Math.max(Math.round(taken / pace), 1) : 1;
      timer = setTimeout(() => advance(steps), pace - taken);
    };
    const buttons = element("div", { className: "demo-buttons" }, play, back, step);
    const box = element("div", { className: "demo-wide" }, track.element, buttons);
    return { element: box, update, settled };
  },

  Grid(control, demo) {
    let clicks, arrangement, across, cells = [];
    const key = JSON.stringify;
    const prepared = control.frames.map((sequence) => key(sequence));
    const possible = (sequence) => demo.live || prepared.includes(key(sequence));
    const told = ([i, j, mode]) => `${mode} (${i}, ${j})`.trim();

    const mode = element("select", {}, ...control.modes.map((name) => new Option(name)));
    mode.onchange = () => demo.update();
    mode.ariaLabel = control.label;
    mode.hidden = !control.modes.length;
    const names = control.frames.map((sequence) => sequence.map(told).join(", ") || "none");
    const examples = element("select", {}, ...names.map((name) => new Option(name)));
    examples.onchange = () => demo.set(control, control.frames[examples.selectedIndex]);
    const exampleBox = labelled({ label: "prepared clicks (antenna, chain)" }, examples);
    const undo = button("Undo", () => demo.set(control, clicks.slice(0, -1)));
    const reset = button("Reset", () => demo.set(control, control.start));
    const table = element("table", { ariaLabel: control.label });
    const title = element("span", { className: "demo-label" }, control.label);
    const bar = element("div", { className: "demo-buttons" }, title, mode, undo, reset);
    const hint = element("div", { className: "demo-origin" });
    const board = element("div", { className: "demo-grid" }, bar, table, hint);
    // The cells lie unseen on the picture's own grid. If it shows none, they make the table.
    const overlay = element("div", { className: "demo-overlay", role: "group" });
    overlay.ariaLabel = control.label;
    overlay.onclick = (event) => event.stopPropagation(); // a tap elsewhere enlarges the picture
    demo.stage.append(overlay);
    const after = (i, j) => [...clicks, [i, j, mode.value]];

    // One cell is a tab stop, and the arrow keys move between cells.
    const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
    const makeCell = (i, j) => {
      const cell = button("", () => {
        if (possible(after(i, j))) demo.set(control, after(i, j));
        else demo.warn("That click has no precomputed picture. Run live lets you click any cell.");
      });
      cell.className = "demo-cell";
      cell.tabIndex = i || j ? -1 : 0;
      cell.style.setProperty("--chain", control.colors[j % control.colors.length]);
      cell.onfocus = () => cells.flat().forEach((c) => (c.tabIndex = c === cell ? 0 : -1));
      cell.onkeydown = (event) => {
        if (!(event.key in arrows)) return;
        event.preventDefault();
        event.stopPropagation(); // the theme turns the page on an arrow key
        const [right, down] = arrows[event.key];
        (across ? cells[i + right]?.[j + down] : cells[i + down]?.[j + right])?.focus();
      };
      return cell;
    };
    const layOut = (states, grid) => {
      cells = states.map((row, i) => row.map((_, j) => makeCell(i, j)));
      across = grid?.across ?? true;
      const rows = across ? cells[0].map((_, j) => cells.map((row) => row[j])) : cells;
      const row = (name, tag, items) =>
        element("tr", {}, element("th", {}, name), ...items.map((item) => element(tag, {}, item)));
      table.hidden = Boolean(grid);
      overlay.hidden = !grid;
      overlay.style.gridTemplateColumns = `repeat(${rows[0].length}, 1fr)`;
      overlay.replaceChildren(...(grid ? rows.flat() : []));
      table.replaceChildren();
      if (grid) return;
      table.append(row("antenna", "th", [...cells.keys()]));
      table.append(...rows.map((items, j) => row(`chain ${j}`, "td", items)));
    };

    const update = (value, { cells: states, grid }) => {
      clicks = value;
      undo.disabled = !clicks.length || !possible(clicks.slice(0, -1));
      reset.disabled = key(clicks) === key(control.start);
      exampleBox.hidden = demo.live || prepared.length < 2;
      examples.selectedIndex = prepared.indexOf(key(clicks));
      mode.disabled = !demo.live && prepared.length < 2;
      hint.hidden = demo.live;
      if (!states) return;
      const wanted = key([states.length, states[0].length, grid?.across]);
      if (wanted !== arrangement) layOut(states, grid);
      arrangement = wanted;
      for (const side of grid ? ["left", "top", "width", "height"] : []) {
        overlay.style[side] = `${100 * grid[side]}%`;
      }
      cells.forEach((column, i) =>
        column.forEach((cell, j) => {
          cell.dataset.state = ["off", "on", "selected"][states[i][j]];
          cell.textContent = grid ? "" : ["", "●", "◆"][states[i][j]];
          cell.ariaLabel = `antenna ${i}, chain ${j}: ${cell.dataset.state}`;
          cell.ariaDisabled = !possible(after(i, j));
        }),
      );
      hint.textContent = cells.flat().some((cell) => cell.ariaDisabled === "false")
        ? "A dashed cell can be clicked now, and the others after Run live."
        : "The next click needs Run live.";
    };
    return { element: element("div", { className: "demo-wide" }, board, exampleBox), update };
  },

  Text(control, demo) {
    const input = element("input", { type: "text", placeholder: control.hint });
    const menu = element("select", {}, ...control.frames.map((t) => new Option(t || "(empty)", t)));
    const boxes = [labelled(control, input), labelled(control, menu)];
    input.onchange = menu.onchange = (event) => demo.set(control, event.target.value);
    const update = (value) => {
      if (document.activeElement !== input) input.value = value;
      menu.value = value;
      boxes[0].hidden = !demo.live && control.frames.length > 1;
      boxes[1].hidden = !boxes[0].hidden;
      lock(boxes[0], input, !demo.live);
    };
    return { element: element("div", {}, ...boxes), update };
  },

  Upload(control, demo) {
    const input = element("input", { type: "file" });
    const forget = button("Forget the file", () => demo.set(control, null));
    const box = labelled(control, input);
    input.onchange = () => {
      const [file] = input.files;
      if (!file) return demo.set(control, null);
      if (file.size > MAX_UPLOAD_MB * 1e6) {
        return demo.warn(`${file.name} is over ${MAX_UPLOAD_MB} MB. Use fahp solve for it.`);
      }
      const reader = new FileReader();
      reader.onerror = () => demo.warn(`${file.name} could not be read: ${reader.error.message}`);
      reader.onload = () => demo.set(control, [file.name, reader.result.split(",")[1] ?? ""]);
      reader.readAsDataURL(file);
    };
    const update = (value) => {
      if (!value) input.value = "";
      forget.hidden = !value;
      lock(box, input, !demo.live);
    };
    return { element: element("div", {}, box, forget), update };
  },
};
