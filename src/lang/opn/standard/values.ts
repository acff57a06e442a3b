const forEach = (items: string[], declare: (item: string) => string): string => items.map(declare).join("\n");

const NUMBERS = ["int", "uint", "long", "ulong", "double", "decimal"];
const INTEGERS = ["Byte", "SByte", "UShort", "Short", "UInt", "Int", "ULong", "Long"];
const FORMAT_VALUES = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"].map((name) => `any ${name}`);

/** Numbers, enumerations, characters, formatting, dates and streams. */
export const VALUES = `
pattern AnyNumber = byte | sbyte | short | ushort | int | uint | long | ulong | float | double | decimal;
pattern XsdPrimitiveTypes = AnyNumber | bool | string | binary | DateTime | TimeSpan;
interface IComparable { int CompareTo(any other); }
interface IComparable<T> { int CompareTo(T other); }
${forEach(NUMBERS, (type) => `extern ${type} Min(${type} x, ${type} y); extern ${type} Max(${type} x, ${type} y);`)}
${forEach(["int", "long", "double", "decimal"], (type) => `extern ${type} Abs(${type} x);`)}
${forEach(INTEGERS, (name) => {
  const type = name.toLowerCase();
  return `extern optional ${type} To${name}(this string s); extern optional ${type} To${name}(this string s, bool hex);`;
})}
extern optional ulong ToULong(this binary digits);
extern optional ulong ToULong(this binary digits, bool hex);
extern optional double ToDouble(this string s);
extern optional guid ToGuid(this string s);
extern char ToUpper(this char c);
extern char ToLower(this char c);

extern string EnumToString(any x, string enumPatternName);
extern string EnumToString<T>(T x);
extern string EnumToString<T>(T x, bool withNumber);
extern string EnumToString<T>(T x, bool withNumber, string format);
extern optional string EnumName<T>(T x);
extern bool InRange<T>(T x);

${FORMAT_VALUES.map((_, last) => `extern string Format(string m, ${FORMAT_VALUES.slice(0, last + 1).join(", ")});`).join("\n")}
extern string Format(string m, array<any> values);
extern string Format(string m);
extern string ToString(this any x, string format);

extern type DateTime;
extern type TimeSpan;
extern DateTime CreateDateTime(int year, int month, int day);
extern DateTime CreateDateTime(int year, int month, int day, int hour, int minute, int second);
extern DateTime DateTimeFromSeconds(double seconds);
extern TimeSpan TimeSpanFromSeconds(double seconds);
extern optional DateTime ToDateTime(this string s);
extern optional TimeSpan ToTimeSpan(this string s);
${forEach(["Milliseconds", "Seconds", "Minutes", "Hours", "Days"], (unit) => `extern DateTime Add${unit}(this DateTime d, double amount);`)}
extern DateTime AddTicks(this DateTime d, long ticks);
extern DateTime ToLocalTime(this DateTime d);
extern DateTime ToUniversalTime(this DateTime d);
${forEach(["Year", "Month", "Day", "Hour", "Minute", "Second"], (part) => `extern int get ${part}(this DateTime d);`)}
extern long get Ticks(this TimeSpan t);
extern double get TotalSeconds(this TimeSpan t);

${forEach(["Bit", "Byte", "Char"], (unit) => `extern int get ${unit}Position(this stream s); extern int get ${unit}Length(this stream s);`)}
extern int get StartBitPosition(this stream s);
extern bool get CurrentBit(this stream s);
extern byte get CurrentByte(this stream s);
extern char get CurrentChar(this stream s);
extern byte PeekByte(this stream s, int bitOffset);
extern binary PeekBits(this stream s, int bitOffset, int bitCount);
extern binary PeekBytes(this stream s, int bitOffset, int byteCount);
extern string PeekChars(this stream s, int bitOffset, int charCount);
extern binary Rest(this stream s);
extern binary ReadBytes(this stream s, int byteCount);
`;
