import js from "@eslint/js";
import typescript from "typescript-eslint";

// Users' text must stay text.
const RAW_HTML = "[name=/^(innerHTML|dangerouslySetInnerHTML)$/]";
// A sentence or a word in the markup, or a string that begins like one.
const UNTRANSLATED = [
  "JSXText[value=/[a-z]/i]",
  "JSXAttribute[name.name=/label|title|alt/] > Literal",
  "Literal[value=/^[A-Z][A-Za-z]+/]:not(BinaryExpression[operator='==='] > *)",
  "TemplateElement[value.raw=/^[A-Z][A-Za-z ]/]",
].map((selector) => ({ selector, message: "Add this text to kPageTexts in screens.cc." }));
const TAKES_INPUT = [
  "alert",
  "confirm",
  "prompt",
  "print",
  "showModal",
  "show\\w*Picker",
  "requestPointerLock",
  "onbeforeunload",
];
const MODAL = {
  selector: `[name=/^(${TAKES_INPUT.join("|")})$/], [value="beforeunload"]`,
  message: "This takes the input from STOP. See src/keptInput.ts.",
};

export default typescript.config(
  { ignores: ["test-results"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    files: ["src/**"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "no-restricted-syntax": ["error", RAW_HTML, MODAL],
    },
  },
  {
    files: ["src/display/**"],
    rules: { "no-restricted-syntax": ["error", RAW_HTML, MODAL, ...UNTRANSLATED] },
  },
);
