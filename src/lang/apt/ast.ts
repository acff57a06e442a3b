import type { Span } from "../../syntax/source.js";

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export type BinaryOperator = "|" | "&" | "=" | "<>" | "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/";

export type Expression = { readonly span: Span } & (
  | { readonly kind: "number"; readonly value: bigint }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "field"; readonly message: Name; readonly field: Name }
  | { readonly kind: "element"; readonly array: Expression; readonly index: Expression }
  | { readonly kind: "call"; readonly callee: Name; readonly args: readonly Expression[] }
  | { readonly kind: "not" | "negate"; readonly operand: Expression }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
);

export interface Guarded {
  readonly condition: Expression;
  readonly body: readonly Statement[];
}

export type Statement = { readonly span: Span } & (
  | { readonly kind: "skip" }
  | {
      readonly kind: "assign";
      readonly targets: readonly Expression[];
      readonly values: readonly Expression[];
    }
  | { readonly kind: "send"; readonly message: Name; readonly to: Expression }
  | { readonly kind: "if"; readonly branches: readonly Guarded[] }
  | { readonly kind: "do"; readonly loop: Guarded }
  | { readonly kind: "act"; readonly timeout: Name; readonly delay: Expression }
  | { readonly kind: "call"; readonly call: Expression }
);

export type Action = { readonly span: Span; readonly body: readonly Statement[] } & (
  | { readonly kind: "local"; readonly condition: Expression }
  | { readonly kind: "receive"; readonly message: Name; readonly from: Name }
  | { readonly kind: "timeout"; readonly name: Name }
);

export type Type = { readonly span: Span } & (
  | { readonly kind: "integer" | "address" }
  | { readonly kind: "range"; readonly low: bigint; readonly high: bigint }
  | { readonly kind: "array"; readonly size: bigint; readonly element: Type }
);

export interface Declaration {
  readonly name: Name;
  readonly constant: boolean;
  readonly type: Type;
  readonly initial?: { readonly value: bigint; readonly span: Span };
}

export interface Process {
  readonly name: Name;
  readonly declarations: readonly Declaration[];
  readonly actions: readonly Action[];
}

export interface Field {
  readonly name: Name;
  readonly size: Expression;
  readonly unit: "bits" | "bytes";
  readonly value?: Expression;
}

export interface Message {
  readonly name: Name;
  readonly external: boolean;
  readonly functions?: { readonly in: Name; readonly out: Name };
  readonly fields: readonly Field[];
}

export type Item =
  | { readonly kind: "import" | "include"; readonly file: Name }
  | { readonly kind: "message"; readonly message: Message }
  | { readonly kind: "process"; readonly process: Process };
