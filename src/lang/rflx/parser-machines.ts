import { didYouMean } from "../../syntax/suggest.js";
import type * as ast from "./ast.js";
import type { ExpressionParser } from "./parser-expressions.js";

const STATEMENT_ATTRIBUTES = ["Append", "Extend", "Read", "Write", "Reset"] as const;

export function parseMachine(parser: ExpressionParser): ast.Machine {
  parser.expect("generic");
  const channels: ast.Channel[] = [];
  const functions: ast.FunctionDeclaration[] = [];
  while (parser.at("with") || parser.at(":", 1)) {
    if (parser.accept("with")) functions.push(parseFunction(parser));
    else channels.push(parseChannel(parser));
    parser.expect(";");
  }
  if (parser.at("session"))
    parser.problems.warning(parser.next(), '"session" is an older spelling', 'write "machine"');
  else parser.expect("machine");
  const name = parser.name("the name of the machine");
  parser.expect("is");
  const declarations = parseDeclarations(parser);
  const states: ast.State[] = [];
  do states.push(parseState(parser));
  while (!parser.accept("end"));
  parser.closingName(name);
  return { kind: "machine", name, channels, functions, declarations, states };
}

function parseFunction(parser: ExpressionParser): ast.FunctionDeclaration {
  parser.expect("function");
  const name = parser.name();
  const parameters = parser.parameters();
  parser.expect("return");
  return { name, parameters, result: parser.qualifiedName() };
}

function parseChannel(parser: ExpressionParser): ast.Channel {
  const name = parser.name("a channel");
  parser.expect(":");
  parser.expect("Channel");
  parser.expect("with", "a channel is Readable, Writable or both");
  const aspects = parser.separated(",", () =>
    parser.at("Readable") || parser.at("Writable")
      ? parser.next().text
      : parser.fail('"Readable" or "Writable"'),
  );
  return { name, readable: aspects.includes("Readable"), writable: aspects.includes("Writable") };
}

/** Declarations, and the `begin` that ends them. */
function parseDeclarations(parser: ExpressionParser): ast.VariableDeclaration[] {
  const declarations: ast.VariableDeclaration[] = [];
  while (!parser.accept("begin")) {
    const name = parser.name('a declaration or "begin"');
    parser.expect(":");
    const type = parser.qualifiedName();
    if (parser.accept("renames")) declarations.push({ name, type, renames: parser.expression() });
    else declarations.push({ name, type, initial: parser.accept(":=") ? parser.expression() : undefined });
    parser.expect(";");
  }
  return declarations;
}

function parseState(parser: ExpressionParser): ast.State {
  parser.expect("state");
  const name = parser.name("the name of the state");
  skipDescription(parser);
  parser.expect("is");
  const declarations = parseDeclarations(parser);
  const actions: ast.Action[] = [];
  while (!parser.accept("transition")) {
    actions.push(parseAction(parser));
    parser.expect(";");
  }
  const transitions: ast.Transition[] = [];
  for (;;) {
    const transition = parseTransition(parser);
    const condition = parser.accept("if") ? parser.expression() : undefined;
    transitions.push({ ...transition, condition });
    if (!condition) break;
  }
  const exception = parser.accept("exception") ? parseTransition(parser) : undefined;
  parser.expect("end", "only the last transition has no condition");
  parser.closingName(name);
  parser.expect(";");
  return { name, declarations, actions, transitions, exception };
}

function parseTransition(parser: ExpressionParser): ast.Transition {
  const first = parser.expect("goto", 'a state ends with a "goto" that has no condition');
  const target = parser.accept("null") ? undefined : parser.name('a state or "null"');
  const span = parser.spanFrom(first);
  skipDescription(parser);
  return { target, span };
}

/** `Desc` is a comment for readers, with no effect on behaviour. */
function skipDescription(parser: ExpressionParser): void {
  if (!parser.accept("with")) return;
  parser.expect("Desc");
  parser.expect("=>");
  parser.expectKind("string", "a string");
}

function parseAction(parser: ExpressionParser): ast.Action {
  const target = parser.name('an action or "transition"');
  if (!parser.accept("'")) {
    const field = parser.accept(".") ? parser.name("a field") : undefined;
    parser.expect(":=");
    return { kind: "assign", target, field, value: parser.expression(), span: parser.spanFrom(target.span) };
  }
  const { text } = parser.peek();
  const kind = STATEMENT_ATTRIBUTES.find((known) => known === text);
  if (!kind) parser.fail("Append, Extend, Read, Write or Reset", didYouMean(text, STATEMENT_ATTRIBUTES));
  parser.next();
  if (kind === "Reset")
    return { kind, target, arguments: parser.namedArguments(), span: parser.spanFrom(target.span) };
  parser.expect("(");
  const value = parser.expression();
  parser.expect(")");
  return { kind, target, value, span: parser.spanFrom(target.span) };
}
