/** Numbers from the tcpdump.org registry of link types, under the names that Message Analyzer's files use. */
const LINK_TYPES = `enum int {
  LINKTYPE_NULL = 0, LINKTYPE_ETHERNET = 1, LINKTYPE_PPP = 9, LINKTYPE_12 = 12, LINKTYPE_PPP_ETHER = 51,
  LINKTYPE_RAW = 101, LINKTYPE_IEEE802_11 = 105, LINKTYPE_LOOP = 108, LINKTYPE_LINUX_SLL = 113,
  LINKTYPE_IEEE802_11_RADIOTAP = 127, LINKTYPE_IEEE802_11_RADIO = 127, LINKTYPE_APPLE_IP_OVER_IEEE1394 = 138,
  LINKTYPE_ERF = 197, LINKTYPE_IPNET = 226, LINKTYPE_IPV4 = 228, LINKTYPE_IPV6 = 229, ...
}`;

/** Truncation is a setting of a whole session there; here each layer copes with the bytes that it gets. */
const FRAME = `binary Payload; bool get IsSessionTruncated() { return false; }`;

/** Later messages take their number and time from the frame, through their origins. */
const stamp = (message: string): string =>
  `observe this accepts m:${message} { m#MessageNumber = FrameNumber(); m#Timestamp = FrameDate(); }`;

/**
 * Frames of every format arrive as `Packet`, since their link types are the same numbers. The library
 * has no parser for loopback headers, so those frames arrive as raw IP.
 */
const PCAP_FILE = `protocol PcapFile;
pattern PcapLinkTypeCode = ${LINK_TYPES};
pattern PcapNgLinkTypeCode = ${LINK_TYPES};
message Packet {
  optional [|LinkType() is 0 | 108|] binary LoopbackFamily with BinaryEncoding{Length = 4};
  ${FRAME}
  PcapLinkTypeCode get Network() {
    if (!(LinkType() is 0 | 12 | 101 | 108)) return LinkType();
    return Payload.Count > 0 && Payload[0] >> 4 == 6 ? PcapLinkTypeCode.LINKTYPE_IPV6 : PcapLinkTypeCode.LINKTYPE_RAW;
  }
}
message PacketNg { ${FRAME} PcapNgLinkTypeCode get LinkType() { return Standard.LinkType(); } }
endpoint PcapFileEndpoint accepts Packet with Attach{Table = "linktype", When = true} { ${stamp("Packet")} }
endpoint PcapNgFileEndpoint accepts PacketNg;
`;

/** Network Monitor's media types. Frames come this way only if nothing listens to PcapFile. */
const CAP_FILE = `protocol CapFile;
pattern MediaTypes = enum int {
  Ethernet0 = 0, Ethernet = 1, Ip1394 = 5, WiFi = 6, Tunneling = 7, WWan = 8, RawIPFrames = 9,
  LinuxCookedMode = 0xE071, NetworkInfoEx = 0xFFFB, PayloadHeader = 0xFFFC, NetworkInfo = 0xFFFD,
  NetmonFilter = 0xFFFF, ...
};
message CapFrame {
  ${FRAME}
  MediaTypes get MediaType() {
    switch (LinkType()) {
      case 1 => return MediaTypes.Ethernet;
      case 12 | 101 | 228 | 229 => return MediaTypes.RawIPFrames;
      // Network Monitor numbers pcap's link types from here.
      default => return 0xE000 + LinkType();
    }
  }
}
endpoint CapFileEndpoint accepts CapFrame with Attach{Table = "linktype", When = true, Priority = -1} {
  ${stamp("CapFrame")}
}
`;

/** The modules through which Message Analyzer's own library receives frames. */
export const CAPTURE_SOURCES: { name: string; text: string }[] = [
  { name: "standard/pcap-file.opn", text: PCAP_FILE },
  { name: "standard/cap-file.opn", text: CAP_FILE },
];
