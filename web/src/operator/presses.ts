// One press does one thing, and it is the thing that the button named when it was aimed at.

const buttonOf = ({ target }: Event): HTMLButtonElement | null =>
  target instanceof Element ? target.closest("button") : null;

function ignore(event: Event): void {
  event.preventDefault();
  event.stopPropagation();
}

/** Call it once. It covers every button but STOP. */
export function guardPresses(): void {
  const aimedAt = new WeakMap<HTMLButtonElement, string | null>();
  for (const type of ["pointerdown", "focusin"])
    addEventListener(
      type,
      (event) => {
        const button = buttonOf(event);
        if (button) aimedAt.set(button, button.textContent);
      },
      true,
    );
  addEventListener(
    "click",
    (event) => {
      const button = buttonOf(event);
      if (!button || button.matches(".stop")) return;
      const hasChanged =
        button === document.activeElement && aimedAt.get(button) !== button.textContent;
      if (hasChanged) button.blur();
      // `detail` counts the clicks of a double click, or the taps of a double tap.
      if (hasChanged || event.detail > 1) ignore(event);
    },
    true,
  );
  addEventListener(
    "keydown",
    (event) => event.key === "Enter" && event.repeat && event.preventDefault(),
    true,
  );
}
