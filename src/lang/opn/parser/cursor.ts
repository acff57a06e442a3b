import { FIXED_LIMITS } from "../../../limits.js";
import { ParseFailure, TokenCursor } from "../../../syntax/tokens.js";
import type { Direction, Name } from "../ast.js";
import type { OpnToken } from "../lexer.js";

/** The keywords that would make a phrase ambiguous as names. The others serve as names where they can. */
const RESERVED = new Set(
  `accepts as break case catch continue default dispatch do else endpoint false finally follows for foreach from
   if in invariant is issues new nothing null operator over precedes ref return select switch this throw true
   try var where while with`.split(/\s+/),
);
const ANY_KINDS = new Set(["message", "endpoint", "type", "aspect"]);

/** Adds the look-ahead that OPN needs to tell declarations, lambdas and generics from expressions. */
export class Cursor extends TokenCursor<OpnToken> {
  /** A token that belongs to an enclosing phrase, though the phrase at hand could take it. */
  reservedIndex = -1;
  /** The bracket depth at which `|` separates alternatives and is no operator. */
  alternativeDepth = -1;
  /** The bracket depth at which a conditional waits for its `:`. */
  colonDepth = -1;

  override peek(ahead = 0): OpnToken {
    return this.tokens[this.index + ahead] ?? this.tokens[this.tokens.length - 1];
  }

  /** The keyword or operator there, or nothing for any other token. */
  key(ahead = 0): string {
    const token = this.peek(ahead);
    return token.kind === "symbol" || token.kind === "word" ? token.text : "";
  }

  isName(ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.kind === "name" || (token.kind === "word" && !RESERVED.has(token.text));
  }

  name(expected = "a name"): Name {
    if (this.isName()) return this.next();
    const { kind, text } = this.peek();
    return this.fail(expected, kind === "word" ? `write @${text} to use this keyword as a name` : undefined);
  }

  /** After a dot no keyword is ambiguous. */
  anyName(): Name {
    return this.peek().kind === "word" ? this.next() : this.name();
  }

  /** Whether no space lies between this token and the one after it. */
  touchesNext(ahead = 0): boolean {
    return this.peek(ahead).end === this.peek(ahead + 1).start;
  }

  acceptDirection(): Direction | undefined {
    return this.accept("accepts") ? "accepts" : this.accept("issues") ? "issues" : undefined;
  }

  direction(): Direction {
    return this.acceptDirection() ?? this.fail('"accepts" or "issues"');
  }

  /** Items up to `closer`, with an optional comma after the last. */
  list<Item>(closer: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept(closer)) {
      items.push(item());
      if (!this.accept(",") && !this.at(closer)) this.fail(`"," or "${closer}"`);
    }
    return items;
  }

  reserving<Result>(index: number, parse: () => Result): Result {
    const outer = this.reservedIndex;
    this.reservedIndex = index;
    try {
      return parse();
    } finally {
      this.reservedIndex = outer;
    }
  }

  checkChain(length: number): void {
    if (length > FIXED_LIMITS.operators)
      throw new ParseFailure(this.peek(), `a chain of more than ${FIXED_LIMITS.operators} steps`);
  }

  /** How far ahead the token after this bracket's closer is. */
  pastBracket(ahead = 0): number {
    return this.peek(ahead).closer + 1 - this.index;
  }

  atAnyKind(ahead = 0): boolean {
    return this.key(ahead) === "any" && ANY_KINDS.has(this.key(ahead + 1));
  }

  /** How far ahead the token after a type is, or -1 if no type starts there. */
  pastType(ahead = 0, nesting = 0): number {
    let at = ahead;
    if (this.key(at) === "optional") at++;
    if (this.key(at) === "[|") at = this.pastBracket(at);
    if (this.key(at) === "(") at = this.pastBracket(at);
    else if (this.atAnyKind(at)) at += 2;
    else if (this.isName(at)) {
      at++;
      while (this.key(at) === ".") at += 2;
      if (this.key(at) === "<") at = this.pastTypeArguments(at, nesting + 1);
    } else return -1;
    while (at >= 0) {
      const key = this.key(at);
      if (key === "?") at++;
      else if (key === "(" || key === "[") at = this.pastBracket(at);
      else break;
    }
    return at;
  }

  pastTypeArguments(ahead = 0, nesting = 0): number {
    if (nesting > FIXED_LIMITS.operators) return -1;
    let at = ahead;
    do {
      at = this.pastType(at + 1, nesting);
      if (at < 0) return -1;
      if (this.key(at) === "where") at = this.endOfConstraint(at);
    } while (this.key(at) === "," || this.key(at) === "|");
    return this.key(at) === ">" ? at + 1 : -1;
  }

  /** The `>` that ends `array<int where value > 0> name` is the last one before the declared name. */
  endOfConstraint(ahead: number): number {
    for (let at = ahead; ; at = this.peek(at).closer ? this.pastBracket(at) : at + 1) {
      if (this.peek(at).depth < this.peek(ahead).depth || [";", ","].includes(this.key(at))) return at;
      if (this.peek(at).kind === "end") return at;
      if (this.key(at) !== ">") continue;
      const after = this.isName(at + 1) && [";", "with", "=", "where", ",", ")"].includes(this.key(at + 2));
      if (after || [";", ">", ")", "with", "|", "=>"].includes(this.key(at + 1))) return at;
    }
  }

  /** After a syntax error: moves past the end of the statement or member that began at `start`. */
  skipPhrase(start: number): void {
    const { depth } = this.tokens[start];
    this.reservedIndex = this.alternativeDepth = this.colonDepth = -1;
    while (!this.atEnd && this.peek().depth >= depth) {
      const token = this.next();
      if (token.depth > depth || token.kind !== "symbol") continue;
      if (token.text === ";") return;
      if (token.text === "}" && !["else", "catch", "finally", "with", ",", ";", "{"].includes(this.key()))
        return;
    }
  }
}
