import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { DefinitionBody, File, Import, Member, Name, NamedValue } from "./ast.js";
import { tokenize } from "./lexer.js";
import { FieldParser } from "./parse-fields.js";
import { parseMachine } from "./parse-machine.js";

const DEFINITION_WORDS = ["const", "enum", "flags", "type", "packet", "frame", "capsule", "state"];
const ITEM_STARTS = [...DEFINITION_WORDS, "@", "module", "import", "export", "static_assert", "extern"];

export function parseFile(source: SourceText, problems: Problems): File {
  return new FileParser(tokenize(source, problems), problems).parse();
}

class FileParser extends FieldParser {
  private readonly file: File = {
    annotations: [],
    imports: [],
    definitions: [],
    assertions: [],
    asn1Types: [],
  };

  parse(): File {
    while (!this.atEnd) {
      const start = this.index;
      this.recover(
        () => this.item(),
        () => this.skipItem(start),
      );
    }
    return this.file;
  }

  private skipItem(start: number): void {
    const failed = Math.max(this.index, start + 1);
    let braces = 0;
    for (this.index = start; !this.atEnd; this.next()) {
      if (braces <= 0 && this.index >= failed && ITEM_STARTS.some((word) => this.at(word))) return;
      braces += Number(this.at("{")) - Number(this.at("}"));
    }
  }

  private item(): void {
    const { file } = this;
    const leading = this.annotations();
    const exported = this.accept("export");
    leading.push(...this.annotations());
    if (DEFINITION_WORDS.some((word) => this.at(word))) {
      const keyword = this.next().text;
      if (keyword === "state") this.expect("machine");
      const name = this.name();
      const annotations = leading.filter((annotation) => annotation.name.text !== "endian");
      file.annotations.push(...leading.filter((annotation) => annotation.name.text === "endian"));
      file.definitions.push({ ...this.definitionBody(keyword), name, exported, annotations });
      return;
    }
    if (exported) this.fail("a definition to export");
    file.annotations.push(...leading);
    if (this.at("module")) this.moduleDeclaration();
    else if (this.accept("import")) file.imports.push(this.importPath());
    else if (this.accept("static_assert")) file.assertions.push(this.expression());
    else if (this.accept("extern")) file.asn1Types.push(...this.externTypes());
    else if (!this.atEnd) this.fail("a definition", `one starts with ${DEFINITION_WORDS.join(", ")} machine`);
  }

  private moduleDeclaration(): void {
    const keyword = this.next();
    if (this.file.module)
      this.problems.error(keyword, `this file is already module ${this.file.module.text}`);
    const parts = this.separated(".", () => this.name("a module name"));
    this.file.module ??= { ...this.spanFrom(parts[0]), text: parts.map((part) => part.text).join(".") };
  }

  private importPath(): Import {
    const parts = this.separated(".", () => this.name("a module name"));
    const span = this.spanFrom(parts[0]);
    const item = parts.length > 1 && /^[A-Z]/.test(parts[parts.length - 1].text) ? parts.pop() : undefined;
    return { span, module: parts.map((part) => part.text), item };
  }

  private externTypes(): Name[] {
    this.expect("asn1");
    this.expectKind("string", "the name of an ASN.1 file in quotes");
    // `use a::b` names the Rust module that a code generator would call; bytes need none.
    if (this.accept("use")) this.separated("::", () => this.name());
    this.expect("{");
    return this.list("}", () => this.name("an ASN.1 type name"));
  }

  private definitionBody(keyword: string): DefinitionBody {
    switch (keyword) {
      case "const": {
        this.expect(":");
        const type = this.type();
        this.expect("=");
        return { kind: "const", type, value: this.expression() };
      }
      case "enum":
      case "flags":
        this.expect(":");
        return {
          kind: "enum",
          flags: keyword === "flags",
          type: this.type(),
          members: this.namedValues("="),
        };
      case "type":
        return this.typeBody();
      case "packet":
        return { kind: "packet", parameters: this.parameters(), members: this.members() };
      case "frame":
        this.expect("=");
        this.expect("match");
        return {
          kind: "frame",
          tag: { kind: "field", ...this.parameter(), annotations: [] },
          branches: this.branches(),
        };
      case "capsule":
        return this.capsuleBody();
      default:
        return parseMachine(this);
    }
  }

  private namedValues(separator: string): NamedValue[] {
    this.expect("{");
    if (this.at("}")) this.fail("a name");
    return this.list("}", () => {
      const name = this.name();
      this.expect(separator);
      return { name, value: this.expression() };
    });
  }

  private typeBody(): DefinitionBody {
    const parameters = this.parameters();
    this.expect("=");
    if (this.at("{")) return { kind: "computed", parameters, members: this.members() };
    if (!this.at("varint") || !this.at("{", 1)) return { kind: "alias", parameters, type: this.type() };
    if (parameters.length > 0) this.problems.error(parameters[0].name, "a varint takes no parameters");
    this.next();
    return { kind: "varint", settings: this.namedValues(":") };
  }

  private capsuleBody(): DefinitionBody {
    this.expect("{");
    const header: Member[] = [];
    while (!this.atPayload()) {
      if (this.at("}")) this.fail('"payload: match TAG within LENGTH { … }"');
      header.push(this.member());
      this.accept(",");
    }
    const payload = this.name();
    this.expect(":");
    this.expect("match");
    const tag = this.expression();
    this.expect("within", "a capsule's payload needs a length");
    const within = this.expression();
    const branches = this.branches();
    this.accept(",");
    this.expect("}", "the payload is the last field of a capsule");
    return { kind: "capsule", header, payload, tag, within, branches };
  }

  /** A header field may be a `match` too; the payload is the one with `within`, or the one of that name. */
  private atPayload(): boolean {
    if (!this.at(":", 1) || !this.at("match", 2)) return false;
    let ahead = 3;
    while (!this.at("{", ahead) && !this.at("within", ahead) && this.peek(ahead).kind !== "end") ahead++;
    return this.at("within", ahead) || this.at("payload");
  }
}
