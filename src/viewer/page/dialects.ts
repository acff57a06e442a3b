/** What the editor knows of a spec language. */
export interface Dialect {
  readonly title: string;
  readonly lineComment: string;
  readonly hasBlockComments?: boolean;
  readonly ignoresCase?: boolean;
  /** Whether `'` opens a string; elsewhere it marks an attribute. */
  readonly hasSingleQuotes?: boolean;
  readonly keywords: string;
  readonly types: RegExp;
  /** The text of a new spec, whose message is `Packet`; absent if the language describes no messages. */
  readonly starter?: (name: string) => string;
}

const APT: Dialect = {
  title: "APT",
  lineComment: "//",
  hasBlockComments: true,
  keywords: `message external begin end process const var par if fi do od skip rcv send from to timeout act in
    import include true false of`,
  types: /^(bits?|bytes?|integer|boolean|address|array)$/,
  starter: () => "message Packet\nbegin\n  kind : 8 bits,\n  size : 8 bits\nend\n",
};

/** By file extension. */
export const DIALECTS: ReadonlyMap<string, Dialect> = new Map([
  [
    ".opn",
    {
      title: "OPN",
      lineComment: "//",
      hasBlockComments: true,
      hasSingleQuotes: true,
      keywords: `protocol module using with message type pattern enum flags typedef interface aspect annotation
        contract endpoint client actor autostart process observe accepts issues provides consumes over connected to
        dispatch release reject operation virtual scenario where from in is as if else switch case default while do
        for foreach break continue return throw try catch finally var const static public internal override new null
        nothing true false this value optional invariant assert ref out precedes follows binding rule syntax extern`,
      types:
        /^(s?byte|u?short|u?int|u?long|bool|char|string|binary|float|double|decimal|guid|any|void|array|set|map|stream|xml|json)$/,
      starter: (name) =>
        `protocol ${name} with BinaryEncodingDefaults{Endian = Endian.Big};\n\nmessage Packet\n{\n    byte Kind;\n    byte Size;\n}\n`,
    },
  ],
  [
    ".rflx",
    {
      title: "RecordFlux",
      lineComment: "--",
      ignoresCase: true,
      keywords: `package is end type range unsigned mod with message null then if and or not in new for use sequence of
        generic machine session begin state transition goto exception function return renames all some case when
        where true false`,
      types: /^(Opaque|Boolean|Channel|Size|First|Last|Always_Valid|Byte_Order|Checksum|Valid_Checksum)$/,
      starter: (name) =>
        `package ${name} is\n\n   type Byte is unsigned 8;\n\n   type Packet is\n      message\n         Kind : Byte;\n         Length : Byte;\n      end message;\n\nend ${name};\n`,
    },
  ],
  [
    ".wspec",
    {
      title: "wirespec",
      lineComment: "#",
      keywords: `module import export const enum flags type packet frame capsule match within require let if else
        static_assert state machine initial terminal transition on guard action delegate verify varint fill
        remaining length and or not in true false null`,
      types: /^([ui](8|16|24|32|64)(le|be)?|bits?|bytes|bool)$/,
      starter: (name) => `module ${name}\n\npacket Packet {\n    kind: u8,\n    size: u8,\n}\n`,
    },
  ],
  [".ap", APT],
  [".apt", APT],
  [
    ".py",
    {
      title: "Vigor",
      lineComment: "#",
      hasSingleQuotes: true,
      keywords: "from import if elif else return assert and or not in is pass def lambda True False None",
      types: /^[A-Z][A-Z\d_]+$/,
    },
  ],
]);
