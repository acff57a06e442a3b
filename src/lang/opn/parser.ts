import type { Problems } from "../../syntax/problem.js";
import type { SourceText } from "../../syntax/source.js";
import type { Aspect, Document, Name } from "./ast.js";
import { tokenize } from "./lexer.js";
import { parseAspects } from "./parser/aspects.js";
import { Cursor } from "./parser/cursor.js";
import { parseMembers } from "./parser/declarations.js";
import { parsePath } from "./parser/patterns.js";

/** Reports every syntax error, and returns what could be read around them. */
export function parseDocument(source: SourceText, problems: Problems): Document {
  const cursor = new Cursor(tokenize(source, problems), problems);
  const phrase = (parse: () => void): void => {
    const start = cursor.index;
    cursor.recover(parse, () => cursor.skipPhrase(start));
  };
  const isProtocol = cursor.at("protocol");
  const aspects: Aspect[] = [];
  const usings: Name[] = [];
  const xmlNamespaces = new Map<string, string>();
  let name: Name = { source, start: 0, end: 0, text: "" };
  let extended: Name[] = [];

  phrase(() => {
    if (!cursor.accept("protocol") && !cursor.accept("module")) {
      cursor.fail('"protocol" or "module"', "an OPN file starts with a line such as: protocol Beacon;");
    }
    name = parseModuleName(cursor);
    if (cursor.accept("extends")) extended = cursor.separated(",", () => parseModuleName(cursor));
    parseAspects(cursor, aspects);
    cursor.expect(";");
  });
  while (cursor.accept("using")) {
    phrase(() => {
      if (cursor.accept("xmlns")) {
        const prefix = cursor.accept(":") ? cursor.anyName().text : "";
        cursor.expect("=");
        xmlNamespaces.set(prefix, cursor.expectKind("string", "a namespace in quotes").text);
      } else {
        usings.push(parseModuleName(cursor));
        parseAspects(cursor);
      }
      cursor.expect(";");
    });
  }
  const members = parseMembers(cursor);
  while (!cursor.atEnd) {
    problems.error(cursor.next(), 'this "}" closes nothing');
    members.push(...parseMembers(cursor));
  }
  return { source, isProtocol, name, extends: extended, aspects, usings, xmlNamespaces, members };
}

function parseModuleName(cursor: Cursor): Name {
  const path = parsePath(cursor, "a module name");
  return { ...cursor.spanFrom(path[0]), text: path.map((part) => part.text).join(".") };
}
