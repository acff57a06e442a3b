import { describe, expect, it } from "vitest";
import { bytes, evaluate } from "../../../support/opn-functions.js";

const RACK = `xml rack = xml{<rack site="north"><host id="1"><name>alpha</name></host><host id="2"><name>beta</name></host><!--spare--></rack>};
  XmlName Named(string name) { return new XmlName{LocalName = name}; }`;
const LINK = `json link = json{"name": "eth0", "mtu": 9007199254740993, "peer": null, "tags": ["a", "b"], "2": true, "1": false};`;

describe("xml (2.1.5, 5.7)", () => {
  it.each([
    [`from (var n in rack select xpath{//name}) n.Value`, ["alpha", "beta"]],
    [`(rack select xpath{/rack/host[@id="2"]/name})[0].Text`, "beta"],
    [`(rack select xpath{rack/host}).Count + (rack select xpath{host}).Count`, 4],
    [`from (var a in rack select xpath{//@id}) a.Value`, ["1", "2"]],
    [`rack.Name.LocalName`, "rack"],
    [`[rack.ChildCount, rack.AttributeCount]`, [3, 1]],
    [`rack.Children[2].Kind == XmlKind.Comment && rack.Kind == XmlKind.Element`, true],
    [`rack.GetAttribute(Named("site")).Value`, "north"],
    [`rack.GetChild(Named("host")).InnerXml`, "<name>alpha</name>"],
    [`rack.GetChild(Named("name"))`, undefined],
    [`rack.GetDescendants(Named("name"))[1].OuterXml`, "<name>beta</name>"],
    [`rack.Get("count(host)", {}).Value`, "2"],
    [`rack.Children[0] == rack.GetChild(Named("host"))`, true],
    [`BuildXml("<a><b></a>")`, null],
    [
      `xml a = BuildXml("<a/>"); xml same = a; a.Add(xml{<b>1</b>}); a.Children[0].Value = "<"; a.Name = Named("c"); return same as string;`,
      "<c><b>&lt;</b></c>",
    ],
  ])("%s", (code, expected) => expect(evaluate(code, RACK)).toEqual(expected));

  it("resolves the prefixes of using xmlns", () => {
    const head = `module T; using xmlns:n="urn:net";`;
    expect(
      evaluate(`(xml{<a xmlns:q="urn:net"><q:b>1</q:b><b>2</b></a>} select xpath{n:b})[0].Value`, head),
    ).toBe("1");
  });

  it("does not expand entities that a document declares", () => {
    expect(evaluate(`BuildXml("<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>")`)).toBeNull();
  });

  it("selects from records, even one that holds itself (2.1.5.1)", () => {
    const types = `type Hop { int Cost; array<int> Ports; map<string, array<int>> Routes; Hop Next; }`;
    const hop = `var h = new Hop{Cost = 3, Ports = [7, 9], Routes = {"a" -> [1, 2]}}; h.Next = h;`;
    const values = (path: string) =>
      evaluate(`${hop} return from (var n in h select xpath{${path}}) n.Value;`, types);
    expect([values("Ports"), values("Routes[Key='a']/Value/Routes"), values("Next/Next/Cost")]).toEqual([
      ["7", "9"],
      ["1", "2"],
      ["3"],
    ]);
  });

  it("refuses bad literals and paths where they stand", () => {
    expect(() => evaluate(`xml{<a>}`)).toThrow(/t\.opn:3:\d+.*not well-formed XML/);
    expect(() => evaluate(`xml{<a/>} select xpath{a[}`)).toThrow(/not an XPath/);
  });
});

describe("json and treedata (2.1.6, 5.8, 5.9)", () => {
  it.each([
    [`link.ChildCount`, 6],
    [`link.GetChild(new TreedataName{LocalName = "mtu"}).Value`, "9007199254740993"],
    [`from (var t in link select xpath{tags/tags}) t.Value`, ["a", "b"]],
    [`(link select xpath{peer})[0].Value`, undefined],
    [
      `link as string`,
      `{"name":"eth0","mtu":9007199254740993,"peer":null,"tags":["a","b"],"2":true,"1":false}`,
    ],
    [`[BuildJson("{1: 2}"), BuildJson("[01]"), BuildJson("[1,]")]`, [null, null, null]],
    [
      `treedata t = link; return [t is json, t is xml, (t as json).Children[0].Name.LocalName];`,
      [true, false, "name"],
    ],
  ])("%s", (code, expected) => expect(evaluate(code, LINK)).toEqual(expected));

  it("refuses to take json for xml", () => {
    expect(() => evaluate(`treedata t = link; return t as xml;`, LINK)).toThrow(/cannot be converted to xml/);
  });
});

describe("XmlDecoder and JsonDecoder (5.16.1.3)", () => {
  const LEASE = `type Lease {
    int Id with XmlEncoding{Kind = XmlKind.Attribute, Name = "id"};
    string Host;
    optional binary Key;
    array<ushort> Ports with XmlEncoding{ArrayItemName = "p"};
    array<string> Note;
    optional xml Extra with XmlEncoding{IsAny = true, Namespace = "##other"};
  }`;
  const decode = (text: string) => evaluate(`XmlDecoder<Lease>("${text}")`, LEASE);

  it("maps attributes, elements, arrays and wildcards", () => {
    expect(
      decode(
        `<l id='4'><Host>h</Host><Key>AQI=</Key><Ports><p>1</p><p>2</p></Ports><Note>x</Note><Note>y</Note><z xmlns='urn:z'/></l>`,
      ),
    ).toEqual({
      Id: 4,
      Host: "h",
      Key: bytes("0102"),
      Ports: [1, 2],
      Note: ["x", "y"],
      Extra: `<z xmlns="urn:z"/>`,
    });
  });

  it.each([
    ["a missing attribute", `<l><Host/><Ports/></l>`],
    ["the wrong order", `<l id='1'><Ports/><Host/></l>`],
    ["a number out of range", `<l id='1'><Host/><Ports><p>70000</p></Ports></l>`],
    ["an element that nothing takes", `<l id='1'><Host/><Ports/><z/></l>`],
  ])("yields nothing for %s", (_, text) => expect(decode(text)).toBeUndefined());

  it("keeps to the constraints of the type", () => {
    const types = `type Range { int Low where value > 0; int High; invariant Low < High; } type Bare { array<Range> Items with JsonEncoding{SkipWrapping = true}; }`;
    const decode = (low: number) => evaluate(`JsonDecoder<Bare>(json{[{"Low": ${low}, "High": 5}]})`, types);
    expect([decode(1), decode(0), decode(5)]).toEqual([
      { Items: [{ Low: 1, High: 5 }] },
      undefined,
      undefined,
    ]);
  });

  it("keeps to the limits of XmlPrimitiveValueEncoding", () => {
    const types = `pattern Short = string with XmlPrimitiveValueEncoding{MaxLength = 3};
    type Tag {
      Short Code with XmlPrimitiveValueEncoding{Pattern = "[a-z]+"};
      decimal Price with XmlPrimitiveValueEncoding{MinExclusive = -1, FractionalDigits = 2};
      char Grade;
    }`;
    const decode = (code: string, price: string) =>
      evaluate(
        `XmlDecoder<Tag>("<t><Code>${code}</Code><Price>${price}</Price><Grade>65</Grade></t>")`,
        types,
      );
    expect(decode("abc", "0.25")).toEqual({ Code: "abc", Price: "0.25", Grade: "A" });
    expect([decode("abcd", "1"), decode("A", "1"), decode("a", "-1"), decode("a", "0.125")]).toEqual(
      new Array(4).fill(undefined),
    );
  });

  it("applies a field's own decoder to its value", () => {
    const types = `type Inner { int N; } type Outer { Inner Nested with Encoding{Decoder = JsonDecoderFromStream<Inner>, SourcePattern = TypeOf<string>()}; }`;
    expect(evaluate(String.raw`JsonDecoder<Outer>(json{"Nested": "{\"N\": 4}"})`, types)).toEqual({
      Nested: { N: 4 },
    });
  });

  it("takes one JSON value at a time from a stream", () => {
    const code = String.raw`stream s = "{\"a\":\"}\"} [1] {"; return [BuildJson(s), BuildJson(s), BuildJson(s), s.BytePosition];`;
    expect(evaluate(code)).toEqual([`{"a":"}"}`, "[1]", null, 13]);
  });

  it("decodes JSON by names and types", () => {
    const types = `type Reply { ulong Id with JsonEncoding{Name = "id"}; optional string Error; map<string, (bool | string)> Flags; array<double> Times; }`;
    const good = `JsonDecoder<Reply>(json{"Times": [1.5], "id": 18446744073709551615, "Flags": {"a": true, "b": "true"}, "more": 1})`;
    expect(evaluate(good, types)).toEqual({
      Id: 2n ** 64n - 1n,
      Flags: new Map<string, unknown>([
        ["a", true],
        ["b", "true"],
      ]),
      Times: [1.5],
    });
    expect(evaluate(`JsonDecoder<Reply>(json{"id": "1", "Flags": {}, "Times": []})`, types)).toBeUndefined();
  });
});
