/** A browser may drop a comma that is typed into a field for numbers, so that 3,5 becomes 35. */
export function acceptDecimalCommas(): void {
  addEventListener("beforeinput", (event) => {
    const { target, data } = event;
    if (!(target instanceof HTMLInputElement) || target.type !== "number" || !data?.includes(","))
      return;
    event.preventDefault();
    // Nothing else can type into such a field, which has no selection that a script could read.
    document.execCommand("insertText", false, data.replaceAll(",", "."));
  });
}
