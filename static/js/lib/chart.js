// uPlot in the page's colours. The page must also link vendor/uplot.css.

import uPlot from "../../vendor/uplot.js";

export { uPlot };

/** A colour token, such as "accent", for a stroke or fill. A canvas cannot read CSS variables. */
export const colour = (token) => () => {
  const probe = document.body.appendChild(document.createElement("span"));
  probe.style.color = `var(--${token})`;
  const resolved = getComputedStyle(probe).color;
  probe.remove();
  return resolved;
};

export const axis = (options = {}) => ({
  stroke: colour("muted"),
  font: `11px ${getComputedStyle(document.body).fontFamily}`,
  grid: { stroke: colour("line"), width: 1 },
  ticks: { show: false },
  ...options,
});

/** Draws in `element`, following its width and the theme. Without `height` it fills it. */
export function chart(element, options, data) {
  const size = () => ({
    width: element.clientWidth,
    height: options.height ?? element.clientHeight,
  });
  const plot = new uPlot({ axes: [axis(), axis()], ...options, ...size() }, data, element);
  const observer = new ResizeObserver(() => plot.setSize(size()));
  const repaint = () => plot.redraw(false);
  observer.observe(element);
  document.addEventListener("themechange", repaint);
  (plot.hooks.destroy ??= []).push(() => {
    observer.disconnect();
    document.removeEventListener("themechange", repaint);
  });
  return plot;
}
