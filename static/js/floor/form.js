// A form's fields and their faults.

import { useRef, useState } from "../../vendor/preact.js";

/** `bind(name)` gives a control its value, its fault and its change handler. */
export function useForm(blank) {
  const [draft, setDraft] = useState(blank);
  const [faults, setFaults] = useState({});
  const ref = useRef();

  function change(changes) {
    setDraft((old) => ({ ...old, ...changes }));
    setFaults((old) => Object.fromEntries(Object.entries(old).filter(([n]) => !(n in changes))));
  }

  /** Shows the faults found, and moves the focus to the first once it has been drawn. */
  function report(found) {
    setFaults(found);
    requestAnimationFrame(() => {
      const control = (ref.current ?? document).querySelector("[aria-invalid=true]");
      control?.closest("details")?.setAttribute("open", "");
      control?.focus();
    });
  }

  const bind = (name) => ({
    value: draft[name],
    error: faults[name],
    onChange: (value) => change({ [name]: value }),
  });
  return { draft, change, report, bind, ref };
}
