import { defineConfig } from "vite";

// The program serves one flat folder of text files.
export default defineConfig({
  build: {
    target: "es2022",
    assetsDir: "",
    chunkSizeWarningLimit: 800,
    reportCompressedSize: false,
    rollupOptions: { input: ["index.html", "display.html"] },
  },
});
