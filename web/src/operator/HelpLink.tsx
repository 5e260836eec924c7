import type { ComponentChildren, JSX } from "preact";

/** The manual opens in a window of its own. A new tab would hide the console and its STOP. */
export function HelpLink(props: { page: string; children: ComponentChildren }): JSX.Element {
  const address = `/help/${props.page}`;
  const open = (event: MouseEvent): void => {
    event.preventDefault();
    window.open(address, "ambula-help", "popup,width=1150,height=800");
  };
  return (
    <a href={address} target="ambula-help" onClick={open}>
      {props.children}
    </a>
  );
}
