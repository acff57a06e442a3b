/** The aspects and their enumerations. The interpreter's library knows `Endian` and `TextEncoding` by value. */
export const ASPECTS = String.raw`
pattern Endian = enum { Little, Big };
pattern TextEncoding = enum {
  None, ASCII, UTF7, UTF8, UTF16, UTF32, BigEndianUnicode, Base64, DNS, NBT, MBCS, Latin1, Unicode = 4
};
pattern NumberFormat = enum { IEEE64 };
pattern TimeZone = enum { Local, Universal };
pattern EncodingKind = enum { Binary, Asn1Ber, Asn1Per, Xml, Json, Text };
pattern Varint = enum { Prefix, LowFirst, HighFirst };
pattern ValueFormat = enum { Decimal, Hex, Mac, IPv4, IPv6, Octets, Text, Seconds, Oid };

aspect EncodingDefaults { bool ignore; bool Ignore; EncodingKind EncodingKind; }
aspect Encoding : EncodingDefaults {
  any Decoder; any Encoder; any SourcePattern; any SourceConverter; any SourceData; any Offset; any Size;
}
aspect BinaryEncodingDefaults {
  Endian Endian; NumberFormat NumberFormat; TextEncoding TextEncoding; string TextTerminator;
  TimeZone TimeZone; ulong BaseTime; uint NanoSecondsPerTick;
}
aspect BinaryEncoding : BinaryEncodingDefaults {
  uint LeadPadding; uint TrailPadding; uint Length; uint MaxLength; uint Width;
  bool DecodeAsUnit; int WidthForComposedType;
  uint ByteLength; bool Tolerant; bool Contained; bool While; bool Until; binary Terminator; Varint Varint;
}
aspect StreamEncodingDefaults { TextEncoding Encoding; TextEncoding TextEncoding; Endian Endian; }
aspect StreamEncoding : StreamEncodingDefaults {}

pattern XmlKind = enum { Attribute, CData, Comment, Declaration, Document, Element, Namespace, Text, SimpleTypeExtension };
pattern XmlOrderIndicator = enum { All, Choice, Sequence };
pattern XmlNamespaceIndicator = enum string {
  Any = "##any", Other = "##other", Local = "##local", TargetNamespace = "##targetNamespace"
};
aspect XmlEncodingDefaults { string Namespace; XmlKind Kind; XmlOrderIndicator Order; bool IsAny; }
aspect XmlEncoding : XmlEncodingDefaults {
  string Name; bool AnonymousType; string ArrayItemName; string ArrayItemNamespace; bool IsWrapped;
}
aspect XmlPrimitiveValueEncodingDefaults {
  uint Length; uint MaxLength; uint MinLength; string Pattern;
  any MinInclusive; any MaxInclusive; any MinExclusive; any MaxExclusive;
  uint FractionalDigits; uint TotalDigits; bool EncodeCharAsNumber;
}
aspect XmlPrimitiveValueEncoding : XmlPrimitiveValueEncodingDefaults {}
aspect JsonEncodingDefaults { any Order; bool IsAny; }
aspect JsonEncoding : JsonEncodingDefaults { string Name; bool SkipWrapping; }

aspect Visualization { any AliasName; ValueFormat Format; int Digits; bool Hidden; }
aspect DisplayInfo { any ToText; }
aspect Layer { string Title; string Protocol; any Source; any Destination; string Stack; }
aspect Offer { string Table; any Keys; binary Payload; bool When; bool Quoted; any Message; }
aspect Attach { string Table; any Keys; any When; any Message; any Reply; any Arguments; bool Repeats; int Priority;
  bool Established; any Skip; }
aspect Flow { any SourcePort; any DestinationPort; string Streams; }
aspect Pairing { string RequestFrame; string Latency; double RepeatSeconds; }
aspect StopProcessing {}
aspect UsageInfo { bool FrequentlyUsed; string LogicalGroup; int MaxLength; }
aspect DeclarationInfo { bool Handcoded; bool AspectCompileToAttribute; string AspectDefaults; any OperatorKind;
  bool GenerateGenericTypeInfoAsParameter; }

pattern ReferenceKind = enum string { Include = "Include", Reference = "Reference" };
type GlossaryTerm { string Name; string Description; }
aspect Documentation {
  bool Ignore; string Description; string ProtocolType; string ProtocolName; string ShortName;
  string DocumentName; array<GlossaryTerm> GlossaryTerms; string Prerequisites; string Preconditions;
  string Applicability; ReferenceKind UsingKind; string ReferencedProtocolShortName;
  any EmbeddedType; string NameInDocumentation;
}
aspect Description { string Text; }
aspect MimeDescription { string Format; }
aspect SupportsAliasing { any IsValid; }
aspect Configurable { string Description; string Category; }
aspect EmbeddedIn { string ParentProtocolName; }
pattern RevisionClass = enum { Editorial, Major, Minor };
pattern ProgramName = enum { MCP, MCPP, WSPP };
aspect Reference { string Name; string Version; string Link; string Date; ProgramName ProgramName; }
aspect Revision { RevisionClass Class; string Version; string Date; }
aspect OPNAuthoring { string Copyright; array<Reference> References; array<Revision> RevisionSummary; }
`;
