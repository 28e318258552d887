// A demo on the page. Its pictures are frames from the build, or come from Python after "Run live".
"use strict";

class DemoFigure {
  constructor(figure) {
    const { controls, frames, recipe } = JSON.parse(figure.querySelector("script").textContent);
    Object.assign(this, { figure, controls, recipe, frame: frames[0] });
    this.frames = new Map(frames.map((frame) => [JSON.stringify(frame.values), frame]));
    this.values = controls.map((control) => control.start);
    this.live = false;
    this.turn = 0; // counts changes of mode, so that a reply to an earlier one is dropped

    this.image = figure.querySelector("img");
    this.stage = element("div", { className: "demo-stage" }); // exactly as large as the picture
    this.image.replaceWith(this.stage);
    this.stage.append(this.image);
    this.readout = figure.querySelector(".demo-readout");
    this.inputs = controls.map((control) => controlBuilders[control.kind](control, this));
    this.switch = button("Run live", () => (this.wanted ? this.stop() : this.start()));
    this.switch.className = "demo-switch";
    this.origin = element("span", { className: "demo-origin" });
    this.bar = element("progress", { hidden: true, ariaLabel: "Starting Python" });
    this.alert = element("p", { className: "demo-alert", role: "alert" });
    const panel = element("div", { className: "demo-controls" });
    panel.append(...this.inputs.map((input) => input.element));
    figure.prepend(panel);
    const footer = element("div", { className: "demo-footer" }, this.switch, this.origin, this.bar);
    figure.querySelector("figcaption").before(this.alert, footer);
    this.present(this.frame);
  }

  offered(control) {
    return this.live ? control.live : control.frames;
  }

  set(control, value) {
    this.controls.forEach((other, n) => {
      if (other === control) this.values[n] = value;
      else if (other.resetBy?.includes(control.name)) this.values[n] = other.start;
    });
    this.warn("");
    this.update();
    this.redraw();
  }

  // The values nearest to the present ones that a mode can show.
  nearest(live) {
    const values = this.controls.map((control, n) => {
      const value = this.values[n];
      if (control.labels) {
        const distance = (index) => Math.abs(index - value);
        const offered = live ? control.live : control.frames;
        return offered.reduce((a, b) => (distance(b) < distance(a) ? b : a));
      }
      const framed = control.frames.some((v) => JSON.stringify(v) === JSON.stringify(value));
      return live || framed ? value : control.start;
    });
    const moved = this.controls.filter((_, n) => values[n] !== this.values[n]);
    return this.controls.map((control, n) =>
      moved.some(({ name }) => control.resetBy?.includes(name)) ? control.start : values[n],
    );
  }

  // One picture is under way at a time. If the controls moved meanwhile it is dropped, and only
  // their newest values are drawn.
  async redraw() {
    if (this.drawing === this.turn) return;
    const turn = (this.drawing = this.turn);
    this.figure.ariaBusy = true;
    let values, frame, failure;
    do {
      values = [...this.values];
      [frame, failure] = await this.fetch(values).then((f) => [f], (error) => [null, error]);
      if (turn !== this.turn) return;
    } while (values.some((value, n) => value !== this.values[n]));
    this.drawing = null;
    this.bar.hidden = this.live || !this.wanted;
    if (failure) this.warn(`The picture was not redrawn. ${failure.message}`);
    this.present(frame ?? this.frame);
    this.inputs.forEach((input) => input.settled?.(!failure));
  }

  async fetch(values) {
    if (this.live) return { ...(await livePython.draw(this.recipe, values)), live: true };
    const frame = this.frames.get(JSON.stringify(values));
    await new Promise((onload, reject) => {
      const onerror = () => reject(new Error("Its frame could not be loaded."));
      element("img", { onload, onerror, src: frame.picture });
    });
    return frame;
  }

  present(frame) {
    this.frame = frame;
    if (this.image.getAttribute("src") !== frame.picture) this.image.src = frame.picture;
    this.readout.textContent = frame.text;
    const settings = this.controls.flatMap(({ label, labels }, n) =>
      labels ? `${label}: ${labels[frame.values[n]]}` : [],
    );
    const at = settings.length ? ` for ${settings.join("; ")}` : "";
    if (this.bar.hidden) {
      this.origin.textContent = frame.live
        ? `Computed just now in your browser${at}.`
        : `Precomputed${at}. Run live starts Python in your browser (about 30 MB).`;
    }
    this.figure.dataset.mode = frame.live ? "live" : "frames";
    this.figure.dataset.numbers = JSON.stringify(frame.numbers);
    this.figure.ariaBusy = false;
    this.update();
  }

  update() {
    this.inputs.forEach((input, n) => input.update(this.values[n], this.frame));
  }

  warn(text) {
    this.alert.textContent = text;
  }

  // The frames go on working until Python has drawn its first picture.
  async start() {
    const attempt = (this.wanted = {});
    this.warn("");
    this.switch.textContent = "Stop";
    this.progress("Starting Python", 0);
    try {
      livePython.join(this);
      await livePython.draw(this.recipe, this.nearest(true));
      if (this.wanted === attempt) this.enter(true);
    } catch (error) {
      if (this.wanted === attempt) this.fail(error.message);
    }
  }

  stop() {
    this.wanted = null;
    livePython.leave(this);
    this.switch.textContent = "Run live";
    this.enter(false);
  }

  enter(live) {
    this.values = this.nearest(live);
    this.live = live;
    this.turn += 1;
    this.update();
    this.redraw();
  }

  progress(text, done) {
    if (this.live && this.drawing !== this.turn) return; // it is for another demo
    this.origin.textContent = `${text}…`;
    Object.assign(this.bar, { hidden: false, value: done });
  }

  fail(reason) {
    this.stop();
    this.warn(`Live mode is not available: ${reason}. The precomputed frames still work.`);
  }
}

document.querySelectorAll("figure.demo").forEach((figure) => new DemoFigure(figure));
