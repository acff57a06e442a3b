const tree = (type: string, name: string): string => `
extern optional ${name} get Name(this ${type} x);
extern XmlKind get Kind(this ${type} x);
extern optional string get Value(this ${type} x);
extern int get ChildCount(this ${type} x);
extern array<${type}> get Children(this ${type} x);
extern optional ${type} GetChild(this ${type} x, TreedataName name);
extern optional ${type} GetDescendant(this ${type} x, TreedataName name);
extern array<${type}> GetChildren(this ${type} x, TreedataName name);
extern array<${type}> GetDescendants(this ${type} x, TreedataName name);
extern optional ${type} Get(this ${type} x, string path, map<string, string> namespaces);
extern array<${type}> GetMany(this ${type} x, string path, map<string, string> namespaces);`;

/** XML, JSON and their common type. */
export const TREES = `
type TreedataName { string LocalName; }
type XmlName : TreedataName { optional string NamespaceUri; }
typedef TreedataKind = XmlKind;
${tree("xml", "XmlName")}
${tree("json", "TreedataName")}
${tree("treedata", "TreedataName")}
extern optional string get InnerXml(this xml x);
extern optional string get OuterXml(this xml x);
extern optional string get Text(this xml x);
extern optional string get NamespaceUri(this xml x);
extern int get AttributeCount(this xml x);
extern array<xml> get Attributes(this xml x);
extern optional xml GetAttribute(this xml x, XmlName name);
extern void set Name(this xml x, XmlName name);
extern void set Value(this xml x, string text);
extern void set NamespaceUri(this xml x, string uri);
extern void Add(this xml x, xml child);
extern void AddNamespace(this xml x, string prefix, string uri);
extern xml BuildXml(string text);
extern xml BuildXml(binary text);
extern optional xml ToXml(this string text);
extern json BuildJson(string text);
extern json BuildJson(stream text);
extern optional T XmlDecoder<T>(stream s);
extern optional T XmlDecoder<T>(xml x);
extern optional T JsonDecoder<T>(stream s);
extern optional T JsonDecoder<T>(json x);
extern optional T XmlDecoderFromStream<T>(stream s);
extern optional T JsonDecoderFromStream<T>(stream s);
extern optional string get InnerJsonValue(this json x);
`;
