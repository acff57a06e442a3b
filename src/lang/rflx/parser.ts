import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import { didYouMean } from "../../syntax/suggest.js";
import { ParseFailure } from "../../syntax/tokens.js";
import type * as ast from "./ast.js";
import { tokenize } from "./lexer.js";
import { ExpressionParser } from "./parser-expressions.js";
import { parseMachine } from "./parser-machines.js";

/** Parses one file. There is no result if not even the package's name could be read. */
export function parsePackage(source: SourceText, problems: Problems): ast.Package | undefined {
  const parser = new PackageParser(tokenize(source, problems), problems);
  return parser.recover(
    () => parser.file(),
    () => undefined,
  );
}

class PackageParser extends ExpressionParser {
  file(): ast.Package {
    const imports: ast.Name[] = [];
    while (this.accept("with")) {
      imports.push(this.name("a package"));
      this.expect(";");
    }
    this.expect("package", 'a file holds one "package Name is ... end Name;"');
    const name = this.name("the name of the package");
    this.expect("is");
    const declarations: ast.Declaration[] = [];
    const brokenTypes: ast.Name[] = [];
    while (!this.atEnd && !this.at("end")) {
      const start = this.index;
      const typeName = this.at("type") ? this.peek(1) : undefined;
      const declaration = this.recover(
        () => this.declaration(),
        () => this.skipDeclaration(start),
      );
      if (declaration) declarations.push(declaration);
      else if (typeName) brokenTypes.push({ text: typeName.text, span: typeName });
    }
    this.recover(
      () => this.packageEnd(name),
      () => undefined,
    );
    return { name, imports, declarations, brokenTypes };
  }

  private packageEnd(name: ast.Name): void {
    this.expect("end", `the package closes with "end ${name.text};"`);
    this.closingName(name);
    this.expect(";");
    if (!this.atEnd) this.fail("the end of the file", "a file holds one package");
  }

  private skipDeclaration(start: number): void {
    if (this.index === start) this.next();
    const atRefinement = (): boolean => this.at("for") && (this.at("use", 2) || this.at("use", 4));
    const atPackageEnd = (): boolean => this.at("end") && this.peek(3).kind === "end";
    while (!this.atEnd && !this.at("type") && !this.at("generic") && !atRefinement() && !atPackageEnd())
      this.next();
  }

  private declaration(): ast.Declaration {
    let declaration: ast.Declaration;
    if (this.accept("type")) declaration = this.typeDeclaration();
    else if (this.at("for")) declaration = this.refinement();
    else if (this.at("generic")) declaration = parseMachine(this);
    else this.fail('"type", "for", "generic" or "end"', "keywords are lower case");
    this.expect(";");
    return declaration;
  }

  private refinement(): ast.Refinement {
    const first = this.next();
    const outer = this.qualifiedName();
    this.expect("use");
    this.expect("(");
    const field = this.name("a field");
    this.expect("=>");
    const inner = this.qualifiedName();
    this.expect(")");
    const condition = this.accept("if") ? this.expression() : undefined;
    return { kind: "refinement", outer, field, inner, condition, span: this.spanFrom(first) };
  }

  private typeDeclaration(): ast.TypeDeclaration {
    const name = this.name("the name of the type");
    const parameters = this.parameters();
    this.expect("is");
    return { kind: "type", name, parameters, definition: this.typeDefinition() };
  }

  private typeDefinition(): ast.TypeDefinition {
    if (this.accept("unsigned")) return { kind: "unsigned", size: this.expression() };
    if (this.accept("new")) return { kind: "derived", base: this.qualifiedName() };
    if (this.accept("message")) return this.message();
    if (this.accept("(")) return this.enumeration();
    if (this.accept("range")) return this.range();
    if (this.at("mod")) {
      this.problems.warning(
        this.next(),
        '"mod" is an older spelling',
        'for "mod 2 ** N", write "unsigned N"',
      );
      return { kind: "modular", modulus: this.expression() };
    }
    if (this.accept("sequence")) {
      this.expect("of");
      return { kind: "sequence", element: this.qualifiedName() };
    }
    if (!this.accept("null"))
      this.fail('"unsigned", "range", "(", "message", "null message", "sequence" or "new"');
    this.expect("message");
    return { kind: "message", initial: [], fields: [], checksums: [], lowOrderFirst: false };
  }

  private range(): ast.TypeDefinition {
    const first = this.expression();
    this.expect("..");
    const last = this.expression();
    this.expect("with", 'a range needs "with Size => BITS"');
    this.expect("Size");
    return { kind: "range", first, last, size: this.aspectValue() };
  }

  private enumeration(): ast.EnumerationDefinition {
    const literals = this.separated(",", () => ({
      name: this.name("a literal"),
      value: this.accept("=>") ? this.number() : undefined,
    }));
    this.expect(")");
    const hint = 'an enumeration needs "with Size => BITS"';
    const keyword = this.expect("with", hint);
    let size: ast.Expression | undefined;
    let alwaysValid = false;
    this.aspects({
      Size: () => (size = this.aspectValue()),
      Always_Valid: () => (alwaysValid = !this.accept("=>") || this.either("True", "False")),
    });
    if (!size) throw new ParseFailure(keyword, "this enumeration has no size", hint);
    return { kind: "enumeration", literals, size, alwaysValid };
  }

  private message(): ast.MessageDefinition {
    let initial: ast.ThenClause[] = [];
    if (this.accept("null")) {
      if (!this.at("then")) this.fail('"then"', 'a null field leads to the first field: "null then Field;"');
      initial = this.thenClauses();
      this.expect(";");
    }
    if (this.at("end")) this.fail("a field", 'a message with no field is written "null message"');
    const fields: ast.Field[] = [];
    do fields.push(this.field());
    while (!this.accept("end"));
    this.expect("message");
    let checksums: ast.Checksum[] = [];
    let lowOrderFirst = false;
    if (this.accept("with")) {
      this.aspects({
        Checksum: () => (checksums = this.checksums()),
        Byte_Order: () => {
          this.expect("=>");
          lowOrderFirst = this.either("Low_Order_First", "High_Order_First");
        },
      });
    }
    return { kind: "message", initial, fields, checksums, lowOrderFirst };
  }

  private field(): ast.Field {
    const name = this.name('a field or "end message"');
    this.expect(":");
    const type = this.qualifiedName();
    const values = this.namedArguments();
    const placement = this.placement();
    let condition: ast.Expression | undefined;
    if (this.at("if")) {
      this.problems.warning(
        this.next(),
        "a condition on a field is an older spelling",
        'write "then Next if ..."',
      );
      condition = this.expression();
    }
    const thens = this.thenClauses();
    this.expect(";");
    return { name, type, arguments: values, ...placement, condition, thens };
  }

  private thenClauses(): ast.ThenClause[] {
    const clauses: ast.ThenClause[] = [];
    while (this.at("then")) {
      const first = this.next();
      const target = this.accept("null") ? undefined : this.name('a field or "null"');
      const span = this.spanFrom(first);
      const placement = this.placement();
      clauses.push({
        target,
        ...placement,
        condition: this.accept("if") ? this.expression() : undefined,
        span,
      });
    }
    return clauses;
  }

  private placement(): ast.Placement {
    let first: ast.Expression | undefined;
    let size: ast.Expression | undefined;
    if (this.accept("with")) {
      this.aspects({ First: () => (first = this.aspectValue()), Size: () => (size = this.aspectValue()) });
    }
    return { first, size };
  }

  private checksums(): ast.Checksum[] {
    return this.arrowList(() => ({
      field: this.name("a field"),
      elements: this.arrowList(() => ({
        first: this.expression(),
        last: this.accept("..") ? this.expression() : undefined,
      })),
    }));
  }

  /** `=> (item, ...)`. */
  private arrowList<Item>(item: () => Item): Item[] {
    this.expect("=>");
    this.expect("(");
    const items = this.separated(",", item);
    this.expect(")");
    return items;
  }

  /** A list of aspects, each at most once; its reader takes what follows the aspect's name. */
  private aspects(readers: Record<string, () => unknown>): void {
    const known = Object.keys(readers);
    const seen = new Set<string>();
    this.separated(",", () => {
      const token = this.peek();
      if (!known.some((name) => this.at(name))) {
        this.fail(known.map((name) => `"${name}"`).join(" or "), didYouMean(token.text, known));
      }
      if (seen.has(token.text))
        this.problems.error(token, `the aspect ${token.text} is given twice`, "remove one");
      seen.add(this.next().text);
      readers[token.text]();
    });
  }

  private aspectValue(): ast.Expression {
    this.expect("=>");
    return this.expression();
  }

  /** Whether the next word is the first of two choices. */
  private either(yes: string, no: string): boolean {
    if (!this.at(yes) && !this.at(no)) this.fail(`"${yes}" or "${no}"`);
    return this.next().text === yes;
  }
}
