// With these, tsc compares what the server sent with the pages' types. What was sent is given
// `as const`. See tests/cli/console_types_test.py.

type Frozen<T> = { readonly [Key in keyof T]: Frozen<T[Key]> };

/** An answer fits this if it has every field that is declared, each of its kind. It may have more. */
export type Fitting<Answers, Route> = Route extends keyof Answers ? Frozen<Answers[Route]> : object;

/** The path of each value in T that is not null, such as ".runs[].summary.complete". */
type Paths<T, Path extends string = ""> = T extends null | undefined
  ? never
  : T extends string | number | boolean | readonly string[]
    ? Path
    : T extends readonly (infer Item)[]
      ? Paths<Item, `${Path}[]`>
      : {
          // A table of scores can hold another, and is followed only once.
          [Key in keyof T & string]-?: Paths<
            string extends Key ? Exclude<T[Key], T> : T[Key],
            `${Path}.${Key}`
          >;
        }[keyof T & string];

type Unmatched<Declared, Sent> = Declared extends unknown
  ? [Extract<Sent, Declared>] extends [never]
    ? Declared
    : never
  : never;

/** The paths that were declared and never came with a value, unless they begin with an excuse. */
export type Unsent<Declared, Sent, Excuse extends string> = Exclude<
  Unmatched<Paths<Declared>, Paths<Sent>>,
  `${Excuse}${string}`
>;
