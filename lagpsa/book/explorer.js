// Draws the curves that explorer.py computed. It does no queueing arithmetic of its own.
(data) => {
  const root = document.querySelector(".explorer:not([data-ready])");
  root.dataset.ready = "true";
  const chart = root.querySelector(".chart");
  const sliders = [...root.querySelectorAll("input")];
  const [hours, load, amplitude, servers] = sliders;
  const choices = (slider) => (slider === servers ? data.servers[load.value] : data[slider.name]);
  const spell = { hours: (value) => `${value} h`, amplitude: (value) => `${100 * value}%` };
  const text = (x, y, words, anchor = "start") =>
    `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;

  function draw() {
    for (const slider of sliders) {
      const label = (spell[slider.name] ?? String)(choices(slider)[slider.value]);
      slider.previousElementSibling.textContent = label;
      slider.setAttribute("aria-valuetext", label);
    }
    const day = (+hours.value * data.load.length + +load.value) * data.amplitude.length + +amplitude.value;
    const found = data.cases[day][servers.value];
    for (const output of root.querySelectorAll("output")) {
      output.textContent = found.text[output.dataset.text];
    }

    const left = 48;
    const right = (chart.clientWidth || 600) - 12;
    const x = (time) => left + (time / 24) * (right - left);
    const [peakTime, peakValue] = found.peak;
    let svg = `<rect class="lag" x="${x(6)}" y="24" width="${x(peakTime) - x(6)}" height="326"/>`;
    svg += text((x(6) + x(peakTime)) / 2, 96, "lag", "middle");

    function panel(top, bottom, title, curves) {
      const most = Math.max(...Object.values(curves).flat());
      const decade = 10 ** Math.floor(Math.log10(most));
      const ceiling = decade * [1, 1.5, 2, 3, 4, 6, 8, 10].find((n) => n * decade >= most * 0.995);
      const y = (value) => bottom - (value / ceiling) * (bottom - top);
      svg += text(left, top - 8, title);
      for (const value of [0, ceiling / 2, ceiling]) {
        const tick = value && value < 0.001 ? value.toExponential(1) : +value.toPrecision(3);
        svg += `<line class="grid" x1="${left}" x2="${right}" y1="${y(value)}" y2="${y(value)}"/>`;
        svg += text(left - 6, y(value) + 4, tick, "end");
      }
      for (const [name, values] of Object.entries(curves)) {
        const points = values.map((value, i) => `${x((24 * i) / (values.length - 1))},${y(value)}`);
        svg += `<polyline class="${name}" points="${points.join(" ")}"/>`;
      }
      return y;
    }

    panel(24, 104, "Arrivals an hour", { arrivals: data.arrivals[day] });
    const scaled = (name) => [name, found[name].map((value) => value * found.scale)];
    const y = panel(160, 350, "Probability of delay", Object.fromEntries(["psa", "mol", "exact"].map(scaled)));
    svg += `<circle cx="${x(peakTime)}" cy="${y(peakValue)}" r="4" fill="currentColor"/>`;
    ["Exact", "PSA", "MOL"].forEach((label, i) => {
      const start = right - 225 + 78 * i;
      svg += `<polyline class="${label.toLowerCase()}" points="${start},126 ${start + 30},126"/>`;
      svg += text(start + 35, 130, label);
    });
    for (let time = 0; time <= 24; time += 6) svg += text(x(time), 366, time, "middle");
    chart.innerHTML = svg + text(x(12), 384, "Time (hours)", "middle");
  }

  sliders.forEach((slider, index) => {
    slider.max = choices(slider).length - 1;
    slider.value = choices(slider).indexOf(data.start[index]);
    slider.addEventListener("input", draw);
  });
  new ResizeObserver(draw).observe(root);
  draw();
}
