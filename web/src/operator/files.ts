// Takes files from the operator's disk to Ambula, and gives others back.
import { strToU8, zipSync } from "fflate";
import { call } from "../api";

// In base64 this stays under the server's limit of 64 kB for a request.
const PIECE_BYTES = 45_000;

/** Sends the files as one batch, and gives its folder. */
export async function upload(files: File[], onProgress: (share: number) => void): Promise<string> {
  const total_bytes = files.reduce((sum, file) => sum + file.size, 0);
  let sent_bytes = 0;
  let folder = "";
  for (const file of files) {
    for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE_BYTES) {
      const piece = new Uint8Array(await file.slice(offset, offset + PIECE_BYTES).arrayBuffer());
      const base64 = btoa(String.fromCharCode(...piece));
      ({ folder } = await call("upload", {
        folder,
        name: file.name,
        offset,
        base64,
      }));
      sent_bytes += piece.length;
      onProgress(sent_bytes / Math.max(total_bytes, 1));
    }
  }
  return folder;
}

export const pageUrl = (html: string): string =>
  URL.createObjectURL(new Blob([html], { type: "text/html" }));

/** A page from pageUrl() has no folder, so its links to `pages` get such addresses too. */
export const linkedPageUrl = (html: string, pages: Record<string, string>): string =>
  pageUrl(
    html.replace(/<a href="([^"]*)"/g, (link, path: string) => {
      const page = pages[decodeURIComponent(path)];
      return page === undefined ? link : `<a href="${pageUrl(page)}"`;
    }),
  );

/** Has the browser save the texts, each under its name, as one zip file. */
export function saveZip(name: string, texts: Record<string, string>): void {
  const files = Object.entries(texts).map(([file, text]) => [file, strToU8(text)] as const);
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(new Blob([new Uint8Array(zipSync(Object.fromEntries(files)))]));
  link.click();
}
