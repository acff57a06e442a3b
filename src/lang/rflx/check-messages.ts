import { FIXED_LIMITS } from "../../limits.js";
import type { Problems } from "../../syntax/problem.js";
import { placeOf, type Span } from "../../syntax/source.js";
import { didYouMean } from "../../syntax/suggest.js";
import type * as ast from "./ast.js";
import { keyOf } from "./ast.js";
import { checkArguments } from "./check-arguments.js";
import { checkChecksum, checkChecksumUse } from "./check-checksums.js";
import { checkGraph, orderFields } from "./check-graph.js";
import { MessageTermChecker } from "./check-message-terms.js";
import { checkPaths } from "./check-paths.js";
import {
  BOOLEAN,
  NUMBER,
  UNKNOWN,
  isScalar,
  subterms,
  termsOf,
  usesMessageEnd,
  writtenAs,
  type Checksum,
  type Declared,
  type Field,
  type Link,
  type MessageType,
  type Parameter,
  type Term,
} from "./checked.js";
import { Embedding } from "./flatten.js";
import { describeType, type PackageScope } from "./scope.js";

/** A field as it is declared. Links arrive at `start` and leave from `end`, which differ for an embedded message. */
interface Node {
  readonly syntax: ast.Field;
  readonly start: Field;
  readonly end: Field;
  readonly embedding?: Embedding;
}

export function checkMessage(
  declared: Declared,
  parameters: readonly ast.Parameter[],
  definition: ast.MessageDefinition,
  scope: PackageScope,
): MessageType | undefined {
  return new MessageChecker(definition, scope).check(declared, parameters);
}

class MessageChecker {
  private readonly problems: Problems;
  private readonly names = new Map<string, Span>();
  private readonly nodes = new Map<string, Node>();
  private readonly fields: Field[] = [];
  private readonly links: Link[] = [];
  private readonly checksums: Checksum[] = [];
  private complete = true;

  constructor(
    private readonly definition: ast.MessageDefinition,
    private readonly scope: PackageScope,
  ) {
    this.problems = scope.problems;
  }

  check(declared: Declared, parameterSyntax: readonly ast.Parameter[]): MessageType | undefined {
    const { definition, problems, links, checksums } = this;
    const errorsBefore = problems.errorCount;
    const parameters = parameterSyntax.flatMap((parameter) => this.declareParameter(parameter));
    for (const field of definition.fields) {
      this.declareField(field);
      if (this.fields.length <= FIXED_LIMITS.messageFields) continue;
      problems.error(
        field.name.span,
        `"${declared.name}" has more than ${FIXED_LIMITS.messageFields} fields`,
        "use a sequence or a refinement",
      );
      return undefined;
    }
    const nodes = [...this.nodes.values()];
    const embedded = new Map([...this.nodes].filter(([, node]) => node.embedding));
    const terms = new MessageTermChecker(this.scope, { parameters, fields: this.fields }, embedded);
    this.linkFrom(undefined, definition.initial, nodes[0], terms, declared.span);
    for (const [index, node] of nodes.entries()) {
      this.linkFrom(node, node.syntax.thens, nodes[index + 1], terms, node.syntax.name.span);
    }
    for (const node of nodes) this.embed(node, terms);
    for (const checksum of definition.checksums)
      checksums.push(...checkChecksum(checksum, this.fields, terms, problems));
    const fields = orderFields(this.fields, links, problems);
    if (!fields) return undefined;
    const doubts = { unaligned: new Set<Link>(), overlapping: [] };
    const message: MessageType = {
      kind: "message",
      ...declared,
      parameters,
      fields,
      links,
      checksums,
      doubts,
    };
    if (this.complete) checkGraph(message, problems);
    if (!this.complete || problems.errorCount > errorsBefore) return undefined;
    checkChecksumUse(message, problems);
    this.checkParameterUse(message);
    checkPaths(message, problems);
    return message;
  }

  private claim(name: string, span: Span): boolean {
    const earlier = this.names.get(keyOf(name));
    if (earlier)
      this.problems.error(
        span,
        `the name "${name}" is taken in this message`,
        `it is first declared at ${placeOf(earlier)}`,
      );
    else this.names.set(keyOf(name), span);
    return !earlier;
  }

  private claimDeclared(name: ast.Name): boolean {
    this.scope.checkNewName(name);
    if (keyOf(name) === "message") {
      this.problems.error(name.span, `"${name.text}" stands for the whole message`, "choose another name");
    } else if (this.scope.findLiteral({ name, span: name.span })) {
      this.problems.error(name.span, `"${name.text}" is already a literal`, "rename one of them");
    }
    return this.claim(name.text, name.span);
  }

  private declareParameter({ name, type: typeName }: ast.Parameter): Parameter[] {
    const type = this.scope.resolveType(typeName);
    if (!this.claimDeclared(name)) return [];
    const member = { name: name.text, lowOrderFirst: false, span: name.span };
    if (isScalar(type)) {
      if (type.kind === "enumeration" && type.alwaysValid) {
        this.problems.error(
          typeName.span,
          "a parameter cannot be of an Always_Valid type",
          "use an integer type",
        );
      }
      return [{ ...member, type }];
    }
    if (type.kind !== "unknown")
      this.problems.error(
        typeName.span,
        `a parameter cannot be ${describeType(type)}`,
        "parameters are scalars",
      );
    this.complete = false;
    this.fields.push({ ...member, type: UNKNOWN });
    return [];
  }

  private declareField(syntax: ast.Field): void {
    const { name } = syntax;
    const type = this.scope.resolveType(syntax.type);
    if (!this.claimDeclared(name)) return;
    if (type.kind === "message") {
      const embedding = new Embedding(name, type);
      for (const field of embedding.fields) if (this.claim(field.name, name.span)) this.fields.push(field);
      this.nodes.set(keyOf(name), { syntax, start: embedding.start, end: embedding.end, embedding });
      return;
    }
    if (type.kind === "unknown") this.complete = false;
    const field = { name: name.text, type, lowOrderFirst: this.definition.lowOrderFirst, span: name.span };
    this.fields.push(field);
    this.nodes.set(keyOf(name), { syntax, start: field, end: field });
  }

  private embed({ syntax, embedding, end }: Node, terms: MessageTermChecker): void {
    if (end.type.kind === "unknown") return;
    const recipient = { span: syntax.type.span, parameters: embedding?.inner.parameters ?? [] };
    const values = checkArguments(
      syntax.arguments,
      recipient,
      (value, type) => terms.expect(value, type),
      this.problems,
    );
    if (!embedding) return;
    if (values.size < recipient.parameters.length) this.complete = false;
    this.takeSize(embedding);
    if (
      !embedding.size &&
      embedding.inner.links.some(usesMessageEnd) &&
      this.links.some((link) => link.source === end && link.target)
    ) {
      const message = `"${syntax.name.text}" depends on Message'Size or Message'Last, so it must be the last field`;
      this.problems.error(syntax.name.span, message, 'add "then null", or give it a size');
    }
    this.links.push(...embedding.links(values));
    this.checksums.push(...embedding.checksums(values));
  }

  /** Moves a Size aspect from the links into an embedded message to the message itself. */
  private takeSize(embedding: Embedding): void {
    const arrivals = this.links.filter(({ target }) => target === embedding.start);
    const size = (embedding.size = arrivals.find((link) => link.size)?.size);
    if (!size) return;
    for (const link of arrivals) {
      if (!link.size || writtenAs(link.size) !== writtenAs(size)) {
        this.problems.error(
          link.span,
          "a field of a message type has the same size on all its links",
          "use an Opaque field and a refinement",
        );
      }
      this.links[this.links.indexOf(link)] = { ...link, size: undefined };
    }
  }

  private linkFrom(
    from: Node | undefined,
    thens: readonly ast.ThenClause[],
    next: Node | undefined,
    terms: MessageTermChecker,
    span: Span,
  ): void {
    const always = from?.syntax.condition && terms.expect(from.syntax.condition, BOOLEAN);
    const implied: ast.ThenClause = { target: next?.syntax.name, span: next?.syntax.name.span ?? span };
    const seen = new Set<string>();
    for (const clause of thens.length > 0 ? thens : [implied]) {
      const own = clause.condition && terms.expect(clause.condition, BOOLEAN);
      const condition: Term | undefined =
        always && own
          ? { kind: "binary", operator: "and", left: always, right: own, type: BOOLEAN, span: own.span }
          : (own ?? always);
      const to = clause.target && this.target(clause.target);
      if (clause.target && !to) continue;
      const identity = `${to?.start.name ?? "null"} ${own ? writtenAs(own) : ""}`;
      if (seen.has(identity)) this.problems.error(clause.span, "this link is declared twice", "remove one");
      seen.add(identity);
      const first = this.aspect("first", clause, to, terms);
      const size = this.aspect("size", clause, to, terms);
      this.links.push({ source: from?.end, target: to?.start, condition, first, size, span: clause.span });
    }
  }

  private target(name: ast.Name): Node | undefined {
    const node = this.nodes.get(keyOf(name));
    if (node) return node;
    const names = this.definition.fields.map((field) => field.name.text);
    this.problems.error(
      name.span,
      `undefined field "${name.text}"`,
      didYouMean(name.text, names) ?? 'the end of the message is "null"',
    );
    this.complete = false;
    return undefined;
  }

  private aspect(
    aspect: "first" | "size",
    clause: ast.ThenClause,
    to: Node | undefined,
    terms: MessageTermChecker,
  ): Term | undefined {
    const [onLink, onField] = [clause[aspect], to?.syntax[aspect]];
    if (onLink && onField) {
      const message = `the ${aspect === "first" ? "first bit" : "size"} of "${to?.syntax.name.text}" is given twice`;
      this.problems.error(onLink.span, message, "give it on the field or on its links, not on both");
    }
    const expression = onLink ?? onField;
    return expression && terms.expect(expression, NUMBER);
  }

  private checkParameterUse({ parameters, links }: MessageType): void {
    const used = new Set(
      links
        .flatMap(termsOf)
        .flatMap((term) => subterms(term))
        .map((term) => term.kind === "field" && term.field),
    );
    for (const { name, span } of parameters.filter((parameter) => !used.has(parameter))) {
      this.problems.warning(span, `the parameter "${name}" is not used`, "remove it");
    }
  }
}
