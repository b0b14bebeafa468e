// Give each figure that has frames a slider. See book/_ext/gmfts_book/sliders.py.

document.addEventListener("DOMContentLoaded", () => {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  for (const figure of document.querySelectorAll("figure[data-slider]")) {
    const { frames, start, label } = JSON.parse(figure.dataset.slider);
    const image = figure.querySelector("img");
    const description = image.alt;
    const range = make("input", { type: "range", min: 0, max: frames.length - 1, value: start });
    const name = make("label", { textContent: label });
    // The range announces the reading itself.
    const reading = make("p", { className: "reading", ariaHidden: "true" });
    const controls = make("div", { className: "slider" });
    name.append(range);
    controls.append(name, reading);
    image.after(controls);

    function show() {
      const frame = frames[range.value];
      image.src = frame.picture;
      image.alt = range.valueAsNumber === start ? description : frame.reading;
      reading.textContent = frame.reading;
      range.setAttribute("aria-valuetext", frame.reading);
    }
    range.addEventListener("input", show);
    show();
    image.loading = "eager";

    let fetched;
    for (const event of ["focus", "pointerenter"]) {
      range.addEventListener(event, () => {
        fetched ??= frames.map((frame) => make("img", { src: frame.picture }));
      });
    }
  }
});
