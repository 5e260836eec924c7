// While this window has the keyboard, the console cannot hear Escape or Space. So they are passed on.
const stopKeys = new BroadcastChannel("ambula-stop-keys");
addEventListener("keydown", ({ key, repeat }) => {
  if ((key === "Escape" || key === " ") && !repeat) stopKeys.postMessage(key);
});
