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
}
