// The controls that choose an operator and its parameters.
import { $ } from "./dom.js";
import { OPERATORS } from "./operators.js";

const SLIDERS = ["radius", "above", "grow", "area"];

// Fill the list of operators, and call `onChange` whenever a setting changes.
export function watchSettings(onChange) {
  $("operator").append(...Object.keys(OPERATORS).map((name) => new Option(name)));
  showControls({ isLearned: false });
  $("operator").onchange = () => {
    $("grow").value = OPERATORS[$("operator").value].grow ?? 0;
    onChange();
  };
  for (const id of ["disk", ...SLIDERS]) $(id).oninput = onChange;
}

// Show only the controls that apply to the operator. A learned table has its own threshold.
export function showControls({ isLearned }) {
  const { controls } = OPERATORS[$("operator").value];
  for (const id of ["disk", ...SLIDERS]) {
    $(id).parentElement.hidden = !controls.includes(id) || (id === "above" && isLearned);
  }
  for (const id of SLIDERS) $(id).nextElementSibling.value = $(id).value + ($(id).dataset.unit ?? "");
}

export function readSettings() {
  const radius = $("radius").valueAsNumber;
  return {
    operator: $("operator").value,
    footprint: $("disk").checked ? { disk: radius } : { square: 2 * radius + 1 },
    above: Math.floor(($("above").valueAsNumber / 100) * 2 ** 24),
    grow: $("grow").valueAsNumber,
    area: $("area").valueAsNumber,
  };
}
