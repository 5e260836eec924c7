import type { Catalogue, Kind, Setup } from "../types";

export const kindOf = <K extends Kind>(kinds: K[], address: string): K | undefined =>
  kinds.find(({ prefix, place_label }) =>
    place_label ? address.startsWith(prefix) : address === prefix,
  );

export const hasSimulatedPerson = (catalogue: Catalogue, setup: Setup): boolean =>
  kindOf(catalogue.sources, setup.source)?.is_simulated === true;

export const hasRealDevice = (catalogue: Catalogue, setup: Setup): boolean =>
  kindOf(catalogue.devices, setup.device)?.is_real !== false;

/** A simulated device moves only the simulated person. */
export const movesPerson = (catalogue: Catalogue, setup: Setup): boolean =>
  hasRealDevice(catalogue, setup) ||
  (setup.device !== "none" && hasSimulatedPerson(catalogue, setup));
