// Controls made from a service's option declarations.
import { services } from "./api.js";
import { el } from "./dom.js";

/** @import { Options, Spec } from "./wire.js" */

/** @typedef {{ element: HTMLElement, values: Options, set(given: Options): void }} OptionPanel */

const SLIDER_STEPS = 200;
const WIDEST_WHOLE_SLIDER = 200;

const words = (name) =>
  (name[0].toUpperCase() + name.slice(1))
    .replace(/_(ms|db|hz)$/, "")
    .replaceAll("_", " ")
    .replace(/^(Lfo|Midi|Csv)/, (initials) => initials.toUpperCase());
const spelled = (value) =>
  Array.isArray(value)
    ? value.join(", ")
    : typeof value === "number"
      ? +value.toPrecision(10)
      : (value ?? "");

function switchControl(_spec, commit) {
  const input = el("input", { type: "checkbox", onchange: () => commit(input.checked) });
  return {
    inputs: [input],
    show: (value) => {
      input.checked = value;
    },
  };
}

function menuControl(spec, commit) {
  const choices = spec.optional ? ["auto", ...spec.choices] : spec.choices;
  const select = el(
    "select",
    { onchange: () => commit(select.value) },
    choices.map((choice) => el("option", {}, choice)),
  );
  return {
    inputs: [select],
    show: (value) => {
      select.value = value ?? "auto";
    },
  };
}

// The daemon reads the text, and says what is wrong with it.
function textControl(spec, commit) {
  const empty = spec.optional || spec.default === "auto" ? "auto" : "none";
  const input = el("input", {
    type: "text",
    placeholder: empty,
    spellcheck: "false",
    onchange() {
      commit(input.value.trim() || (spec.many ? [] : spec.default));
    },
  });
  return {
    inputs: [input],
    show: (value) => {
      input.value = value === "auto" ? "" : String(spelled(value));
    },
  };
}

// A wide range with its default near the bottom, such as a time or a resistance, gets more room there.
function sliderControl(spec, commit) {
  const { low, high } = spec,
    whole = spec.kind === "int";
  const power = !whole && low >= 0 && high >= 10 && spec.default - low < (high - low) / 4 ? 3 : 1;
  const steps = whole ? high - low : SLIDER_STEPS;
  const chosen = () => +(low + (high - low) * (slider.valueAsNumber / steps) ** power).toPrecision(3);
  const box = textControl(spec, commit);
  const slider = el("input", {
    type: "range",
    min: 0,
    max: steps,
    "aria-label": `${words(spec.name)} slider`,
    oninput: () => show(chosen(), false),
    onchange: () => commit(chosen()),
    ondblclick: () => commit(spec.default),
  });
  function show(value, move = true) {
    box.show(value);
    // A slider that already gives this value stays, or arrow keys could never leave a rounded one.
    if (move && +value !== chosen())
      slider.value = String(steps * ((value - low) / (high - low)) ** (1 / power));
    slider.ariaValueText = value;
    slider.style.setProperty("--filled", `${(100 * slider.valueAsNumber) / steps}%`);
  }
  return { inputs: [slider, ...box.inputs], show };
}

/** @param {Spec} spec */
function controlFor(spec) {
  if (spec.many) return textControl;
  if (spec.kind === "bool") return switchControl;
  if (spec.choices.length) return menuControl;
  const bounded = spec.low !== null && spec.high !== null && !spec.optional;
  return bounded && (spec.kind === "float" || spec.high - spec.low <= WIDEST_WHOLE_SLIDER)
    ? sliderControl
    : textControl;
}

/**
 * The `main` options are in view and the rest folded away, but for those that the tab sets in `otherwise`.
 * `changed` gets the name of an option that the user has changed.
 * @param {string} service
 * @param {{ main: string[], otherwise?: string[], changed(name: string): unknown }} layout
 * @returns {OptionPanel}
 */
export function optionPanel(service, { main, otherwise = [], changed }) {
  const specs = services[service].options.filter(({ name }) => !otherwise.includes(name));
  /** @type {Options} */
  const values = {};
  const shows = {},
    rows = {};
  for (const spec of specs) {
    const { inputs, show } = controlFor(spec)(spec, (value) => {
      set({ [spec.name]: value });
      changed(spec.name);
    });
    const id = `${service}-${spec.name}`;
    inputs.at(-1).id = id;
    const label = el("label", { for: id }, words(spec.name), spec.unit && el("small", {}, ` ${spec.unit}`));
    rows[spec.name] = el("div", { class: "option", title: spec.help }, label, inputs);
    shows[spec.name] = show;
  }
  function set(given) {
    for (const name of Object.keys(given).filter((each) => each in shows)) {
      values[name] = given[name];
      shows[name](given[name]);
    }
  }
  set(Object.fromEntries(specs.map((spec) => [spec.name, spec.default])));
  const folded = specs.filter(({ name }) => !main.includes(name)).map(({ name }) => rows[name]);
  const element = el(
    "div",
    { class: "options" },
    main.map((name) => rows[name]),
    folded.length > 0 && el("details", {}, el("summary", {}, "More options"), folded),
  );
  return { element, values, set };
}
