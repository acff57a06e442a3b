import type { Expr, FunctionDef } from "../../../model/expression.js";
import type { PairedMessage, PairingDef } from "../../../model/network.js";
import type { Id } from "../../../model/type.js";
import { placeOf } from "../../../syntax/source.js";
import type * as ast from "../ast.js";
import { type Context, declareValue, newFrame, speculate } from "../check/context.js";
import { commonType, convert } from "../check/conversions.js";
import { isEndpoint, lineage } from "../check/inheritance.js";
import { recordOf } from "../check/lookup.js";
import { typeOfPattern, typeOfVariable } from "../check/resolve.js";
import type { RecordSymbol } from "../check/symbols.js";
import { messageTest, patternHead } from "./actors.js";
import { aspectsNamed, property } from "./aspects.js";
import { TRUE } from "./constants.js";
import { constantText } from "./encoding.js";
import { carriedBy, outside } from "./endpoints.js";
import { lowerAs, lowerExpression } from "./expressions.js";
import { ownFields } from "./fields.js";
import { findAnnotation } from "./names.js";
import { allOf } from "./operators.js";
import { fieldTests } from "./field-patterns.js";
import { lowerTest } from "./patterns.js";
import { block } from "./statements.js";
import { constantNumber } from "./tables.js";

type Step = ast.Scenario & { kind: "message" };

interface Half {
  readonly step: Step;
  readonly record: RecordSymbol;
  readonly tests: readonly ast.FieldPattern[];
}

function halfOf(context: Context, step: ast.Scenario): Half | undefined {
  if (step.kind !== "message") return undefined;
  const head = patternHead(step.pattern);
  const record = speculate(() => recordOf(context, typeOfPattern(context, head)));
  return record && (head.kind === "fields" || head.kind === "reference")
    ? { step, record, tests: head.kind === "fields" ? head.fields : [] }
    : undefined;
}

/** Lowers a virtual operation of one request and one response, and says whether it is of that form. */
export function lowerPairing(operation: RecordSymbol, scenario: ast.Scenario): boolean {
  const context = outside(operation);
  const sequence = scenario.kind === "backtrack" ? scenario.operand : scenario;
  if (
    (sequence.kind !== "next" && sequence.kind !== "later") ||
    ("constraint" in operation.declaration && operation.declaration.constraint)
  )
    return false;
  const [request, response] = [halfOf(context, sequence.left), halfOf(context, sequence.right)];
  const halves = request && response && matchHalves(context, request, response);
  if (!halves) return false;

  const [aspect] = aspectsNamed(operation.declaration.aspects, "Pairing");
  const annotation = (name: string): Id | undefined => {
    const value = property(aspect, name);
    return (
      value &&
      findAnnotation(
        context,
        response.record.type,
        value.kind === "name" ? value.name : { ...value.span, text: constantText(context, value) },
      ).id
    );
  };
  const repeat = property(aspect, "RepeatSeconds");
  const build = builder(operation, request, response);
  const { output } = context.home;
  output.functions.push(build);
  const pairing: Omit<PairingDef, "endpoint"> = {
    name: operation.fullName,
    ...halves,
    repeatSeconds: repeat && constantNumber(context, repeat),
    requestFrame: annotation("RequestFrame"),
    latency: annotation("Latency"),
    at: placeOf(operation.declaration.name),
  };
  for (const endpoint of endpointsOf(operation, [request.record, response.record])) {
    // It travels the way that the endpoint lists it, which real files choose freely.
    const [direction, other] = (["accepts", "issues"] as const).filter((way) =>
      carriedBy(endpoint)[way].includes(operation),
    );
    const built = { record: operation.id, build: build.id, direction: other ? undefined : direction };
    output.pairings.push({ ...pairing, endpoint: endpoint.id, operation: built });
  }
  return true;
}

/** The server endpoints that list the operation; if none does, those of its module that carry its messages. */
export function endpointsOf(operation: RecordSymbol, messages: readonly RecordSymbol[]): RecordSymbol[] {
  const { session, module } = operation.context;
  const servers = [...session.records.values()].filter(
    (record) =>
      isEndpoint(record) &&
      record.context.home.isLowered &&
      !("connectedTo" in record.declaration && record.declaration.connectedTo),
  );
  const carries = (endpoint: RecordSymbol, message: RecordSymbol): boolean =>
    (["accepts", "issues"] as const).some((direction) =>
      speculate(() => carriedBy(endpoint))?.[direction].some((listed) => lineage(message).includes(listed)),
    );
  const listing = servers.filter((endpoint) => carries(endpoint, operation));
  return listing.length > 0
    ? listing
    : servers.filter(
        (endpoint) =>
          endpoint.context.module === module && messages.every((message) => carries(endpoint, message)),
      );
}

/** Each `Field == …` of the response that uses the request's captures is a key. Any other use of them is no pairing. */
function matchHalves(
  around: Context,
  request: Half,
  response: Half,
): { request: PairedMessage; response: PairedMessage } | undefined {
  const [asked, answered] = [newFrame(around), newFrame(around)];
  const question = asked.frame.newLocal(request.record.type);
  const answer = answered.frame.newLocal(response.record.type);
  if (request.step.pattern.kind === "capture") declareValue(asked, request.step.pattern.name, question);
  const requestTests = request.tests.map((field): Expr => {
    const test = field.kind === "test" ? field.test : undefined;
    if (test?.kind !== "is" || test.pattern.kind !== "capture") return fieldTests(asked, question, [field]);
    const { name, operand } = test.pattern;
    const value = lowerExpression({ ...asked, matched: { target: question } }, test.operand);
    declareValue(
      asked,
      name,
      operand ? convert(around.session, value, typeOfPattern(asked, operand)) : value,
    );
    return operand ? lowerTest(asked, value, operand) : TRUE;
  });
  const keys: [Expr[], Expr[]] = [[], []];
  const responseTests: Expr[] = [];
  for (const field of response.tests) {
    const test = field.kind === "test" ? field.test : undefined;
    if (test?.kind === "is" && test.pattern.kind === "capture" && !test.pattern.operand) continue;
    const captures = test && usesAny(test, [...asked.scope.names.keys()]);
    if (!captures) responseTests.push(fieldTests(answered, answer, [field]));
    else if (test.kind === "binary" && test.operator === "==") {
      const pair = [
        speculate(() => lowerExpression(asked, test.right)),
        speculate(() => lowerExpression({ ...answered, matched: { target: answer } }, test.left)),
      ];
      if (!pair[0] || !pair[1]) return undefined;
      const type = commonType(around.session, [pair[0].type, pair[1].type]);
      keys[0].push(convert(around.session, pair[0], type));
      keys[1].push(convert(around.session, pair[1], type));
    } else return undefined;
  }
  const paired = ({ record, step }: Half, tests: Expr[], own: Expr[]): PairedMessage => {
    const when = allOf(tests);
    return { message: record.id, direction: step.direction, ...(when !== TRUE && { when }), keys: own };
  };
  return {
    request: paired(request, requestTests, keys[0]),
    response: paired(response, responseTests, keys[1]),
  };
}

function usesAny(node: unknown, names: readonly string[]): boolean {
  if (typeof node !== "object" || node === null || "source" in node) return false;
  if ("kind" in node && node.kind === "name")
    return names.includes((node as ast.ExpressionOf<"name">).name.text);
  return Object.values(node).some((child) => usesAny(child, names));
}

/** The operation's fields from their initialisers, which see the captures of the scenario. */
export function newOperation(context: Context, operation: RecordSymbol): Expr {
  const fields = ownFields(operation).flatMap((field) => {
    const { value } = field.declaration;
    return (
      (value &&
        context.session.attempt(() => ({
          name: field.name,
          value: lowerAs(context, value, typeOfVariable(field)),
        }))) ||
      []
    );
  });
  return { kind: "new", record: operation.id, fields, type: operation.type };
}

function builder(operation: RecordSymbol, request: Half, response: Half): FunctionDef {
  const context = newFrame({ ...operation.context, hasSelf: false });
  const halves = [request, response];
  const messages = halves.map(({ record }) => context.frame.newLocal(record.type));
  const matches = halves.map(({ step }, index) => messageTest(context, messages[index], step.pattern));
  return {
    id: `${operation.id}#build`,
    name: `${operation.fullName}.build`,
    parameters: messages.map(({ type }, index) => ({ name: index === 0 ? "request" : "response", type })),
    result: operation.type,
    body: block([
      ...matches.map((value) => ({ kind: "evaluate", value }) as const),
      { kind: "return", value: newOperation(context, operation) },
    ]),
    at: placeOf(operation.declaration.name),
  };
}
