// Making elements. Text is only ever set as text, so no name can become markup.

/**
 * `onNAME` is a listener, `style` holds properties, and false or null leaves an attribute out.
 * @typedef {Record<string, any>} Attributes
 */

/**
 * What is false, null or empty is left out.
 * @typedef {Node | string | number | false | null | (Node | string | number | false | null)[]} Child
 */

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") for (const entry of Object.entries(value)) node.style.setProperty(...entry);
    else if (name.startsWith("aria-")) node.setAttribute(name, value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export const el = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 * @returns {SVGElement}
 */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * @param {Child} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Attributes} attributes
 */
export const button = (label, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, label);

/**
 * @param {string} title
 * @param {...Child} children
 */
export const group = (title, ...children) =>
  el("section", { class: "group" }, el("h2", {}, title), ...children);

/**
 * `choices` are pairs of value and label.
 * @param {string} label
 * @param {(string | number)[][]} choices
 * @param {(value: string) => unknown} onchange
 */
export function menu(label, choices, onchange) {
  const options = choices.map(([value, text]) => el("option", { value }, text));
  return el("select", { "aria-label": label, onchange: (event) => onchange(event.target.value) }, options);
}

/**
 * @param {string} label
 * @param {boolean} pressed
 * @param {(pressed: boolean) => unknown} onchange
 * @param {Attributes} attributes
 */
export function toggle(label, pressed, onchange, attributes = {}) {
  const node = button(
    label,
    () => {
      node.ariaPressed = String(node.ariaPressed !== "true");
      onchange(node.ariaPressed === "true");
    },
    { "aria-pressed": pressed, ...attributes },
  );
  return node;
}

/**
 * A canvas that is redrawn at the screen's resolution whenever its size changes. `paint` works in CSS pixels.
 * @param {Attributes} attributes
 * @param {(context: CanvasRenderingContext2D, width: number, height: number) => void} paint
 */
export function picture(attributes, paint) {
  const element = el("canvas", attributes);
  function redraw() {
    const { clientWidth: width, clientHeight: height } = element;
    if (!width || !height) return;
    element.width = Math.round(width * devicePixelRatio);
    element.height = Math.round(height * devicePixelRatio);
    const context = element.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = `11px ${getComputedStyle(element).fontFamily}`;
    paint(context, width, height);
  }
  new ResizeObserver(redraw).observe(element);
  return { element, redraw };
}

/** @param {string} name */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/**
 * Where a pointer is, in pixels from an element's top left corner.
 * @param {Element} element
 * @param {MouseEvent} event
 * @returns {[number, number]}
 */
export function within(element, event) {
  const box = element.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/**
 * Follows the pointer until it is let go. `end` gets null if the browser took the gesture away.
 * @param {(event: PointerEvent) => void} move
 * @param {(event: PointerEvent | null) => void} end
 */
export function follow(move, end = () => {}) {
  const listening = new AbortController(),
    { signal } = listening;
  const finish = (event) => {
    listening.abort();
    end(event);
  };
  addEventListener("pointermove", move, { signal });
  addEventListener("pointerup", finish, { signal });
  addEventListener("pointercancel", () => finish(null), { signal });
}
