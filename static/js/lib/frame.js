// What every page does. A classic script in <head>, so that the theme is set before first paint.

{
  const root = document.documentElement;
  const saved = localStorage.getItem("theme");
  if (saved) root.dataset.theme = saved;

  const system = matchMedia("(prefers-color-scheme: dark)");
  const announce = () => document.dispatchEvent(new Event("themechange"));
  system.addEventListener("change", announce);

  document.addEventListener("click", (event) => {
    if (!event.target.closest("#theme-toggle")) return;
    const dark = root.dataset.theme ? root.dataset.theme === "dark" : system.matches;
    root.dataset.theme = dark ? "light" : "dark";
    localStorage.setItem("theme", root.dataset.theme);
    announce();
  });

  // On a phone a row of links scrolls sideways, and the current one may be out of sight.
  document.addEventListener("DOMContentLoaded", () => {
    for (const link of document.querySelectorAll(":is(nav, .tabs, .class-switch) [aria-current]")) {
      const row = link.closest("nav, .tabs, .class-switch");
      const overhang = link.getBoundingClientRect().right - row.getBoundingClientRect().right;
      if (overhang > 0) row.scrollLeft += overhang + 24;
    }
  });

  // A form, or its button, with data-confirm asks first.
  document.addEventListener("submit", (event) => {
    const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
    if (question && !confirm(question)) event.preventDefault();
  });
}
