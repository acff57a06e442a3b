import type { Assignment, DefinitionBody, Name, State, Transition, Trigger, Verification } from "./ast.js";
import type { FieldParser } from "./parse-fields.js";

/** The braces of a `state machine` and what is in them. */
export function parseMachine(parser: FieldParser): DefinitionBody {
  const states: State[] = [];
  const initial: Name[] = [];
  const transitions: Transition[] = [];
  const verifications: Verification[] = [];
  const item = (): void => {
    if (parser.accept("state")) states.push(parseState(parser));
    else if (parser.accept("initial")) initial.push(parser.name("a state name"));
    else if (parser.at("transition")) transitions.push(parseTransition(parser));
    else if (parser.accept("verify")) verifications.push(parseVerification(parser));
    else parser.fail('"state", "initial", "transition", "verify" or "}"');
  };
  parser.expect("{");
  while (!parser.at("}") && !parser.atEnd) {
    const start = parser.index;
    parser.recover(item, () => skipItem(parser, start));
  }
  parser.expect("}");
  return { kind: "machine", states, initial, transitions, verifications };
}

function skipItem(parser: FieldParser, start: number): void {
  const failed = Math.max(parser.index, start + 1);
  const boundaries = ["state", "initial", "transition", "verify", "}"];
  let braces = 0;
  for (parser.index = start; !parser.atEnd; parser.next()) {
    if (braces === 0 && parser.index >= failed && boundaries.some((word) => parser.at(word))) return;
    braces += Number(parser.at("{")) - Number(parser.at("}"));
  }
}

function parseState(parser: FieldParser): State {
  const name = parser.name("a state name");
  const fields: State["fields"][number][] = [];
  if (parser.accept("{")) {
    while (!parser.accept("}")) {
      fields.push({ ...parser.parameter(), initial: parser.accept("=") ? parser.expression() : undefined });
      parser.accept(",");
    }
  }
  const terminal = parser.accept("[");
  if (terminal) {
    parser.expect("terminal");
    parser.expect("]");
  }
  return { name, fields, terminal };
}

function parseTransition(parser: FieldParser): Transition {
  const first = parser.next();
  const from = parser.accept("*") ? undefined : parser.name('a state name or "*"');
  parser.expect("->");
  const to = parser.name("a state name");
  const span = parser.spanFrom(first);
  const triggers: Trigger[] = [];
  let guard: Transition["guard"];
  let action: Transition["action"];
  let delegate: Transition["delegate"];
  const once = (keyword: string, earlier: unknown): boolean => {
    if (earlier && parser.at(keyword))
      parser.problems.error(parser.peek(), `a transition has at most one ${keyword}`);
    return parser.accept(keyword);
  };
  parser.expect("{");
  while (!parser.accept("}")) {
    const clause = parser.peek();
    if (parser.accept("on"))
      triggers.push({ name: parser.name("an event name"), parameters: parser.parameters() });
    else if (once("guard", guard)) guard = parser.expression();
    else if (once("action", action)) action = parseAction(parser);
    else if (once("delegate", delegate)) {
      const child = parser.postfix();
      if (!parser.acceptPair("<", "-")) parser.fail('"<-"');
      delegate = { child, event: parser.name("a parameter or event name"), span: parser.spanFrom(clause) };
    } else parser.fail('"on", "guard", "action", "delegate" or "}"');
  }
  return { span, from, to, triggers, guard, action, delegate };
}

function parseAction(parser: FieldParser): Assignment[] {
  const assignments: Assignment[] = [];
  parser.expect("{");
  while (!parser.accept("}")) {
    const target = parser.postfix();
    const adds = parser.accept("+=");
    if (!adds) parser.expect("=");
    assignments.push({ target, adds, value: parser.expression(), span: parser.spanFrom(target.span) });
    if (!parser.at("}")) parser.expect(";", "semicolons separate assignments");
  }
  return assignments;
}

function parseVerification(parser: FieldParser): Verification {
  if (!parser.accept("property")) return { name: parser.name('a built-in property or "property"') };
  const name = parser.name("a property name");
  parser.expect(":");
  return { name, formula: parser.formula() };
}
