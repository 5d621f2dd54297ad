// Every picture is in the page already; the controls only choose which one is not hidden.
for (const film of document.querySelectorAll(".film")) {
  const [choice, play, slider, mesh] = ["select", "button", "[type=range]", "[type=checkbox]"]
    .map((selector) => film.querySelector(selector));
  const sequences = [...film.querySelectorAll(".sequence")].map((sequence) => [...sequence.children]);
  const outlines = [...film.querySelectorAll(".outline")];
  let shown = sequences[0].find((picture) => !picture.hidden);
  let timer = null;

  const show = () => {
    shown.hidden = true;
    shown = sequences[choice.selectedIndex][slider.valueAsNumber];
    shown.hidden = false;
    outlines.forEach((outline, index) => (outline.hidden = !mesh.checked || index != shown.dataset.outline));
  };
  const choose = () => {
    const distances = sequences[choice.selectedIndex].map((each) => Math.abs(each.dataset.shot - shown.dataset.shot));
    slider.max = distances.length - 1;
    slider.value = distances.indexOf(Math.min(...distances));
    film.querySelector("a.file").href = choice.value;
    slider.hidden = play.hidden = distances.length < 2;
    show();
  };
  const advance = () => {
    const count = Number(slider.max) + 1;
    slider.value = (slider.valueAsNumber + 1) % count;
    show();
    timer = setTimeout(advance, Math.min(500, Math.max(120, 5000 / count)));
  };
  play.onclick = () => {
    timer = timer === null ? setTimeout(advance) : (clearTimeout(timer), null);
    play.textContent = timer === null ? "Play" : "Pause";
  };
  choice.onchange = choose;
  slider.oninput = mesh.onchange = show;
  film.querySelector(".controls").hidden = false;
  choose();
}
