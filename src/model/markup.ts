/** How a record or one of its fields lies in an XML or JSON document. By default it is an element of its own name. */
export interface Markup {
  name?: string;
  /** For a wildcard, a list of namespaces as in XML Schema's `any`. */
  namespace?: string;
  /** With `content`, the field is what the record's own element or value holds. */
  as?: "attribute" | "content";
  /** It takes whatever elements or attributes no other field does. */
  wildcard?: boolean;
  /** An array's elements lie inside its own element, under this name. */
  itemName?: string;
  itemNamespace?: string;
  /** Says outright whether they do. */
  wrapped?: boolean;
  /** A record's elements may come in any order. */
  unordered?: boolean;
  ignored?: boolean;
  /** Its wire has a decoder of the spec's own, which also applies to its value in a document. */
  converted?: boolean;
  /** Limits on the text of a value, as in XML Schema. */
  facets?: Facets;
}

export interface Facets {
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  /** Bounds are decimal text, so that they are exact. */
  minInclusive?: string;
  maxInclusive?: string;
  minExclusive?: string;
  maxExclusive?: string;
  totalDigits?: number;
  fractionDigits?: number;
  /** A character is written as its code. */
  charAsNumber?: boolean;
}
