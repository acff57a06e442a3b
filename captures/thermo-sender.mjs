// Sends the four datagrams of thermo.pcapng, the tutorial's capture, over loopback. To record it again, run
//   wirelens sniff -i lo -f 'udp port 9000' -c 4 -w captures/thermo.pcapng
import { createSocket } from "node:dgram";
import { setTimeout } from "node:timers/promises";

const DATAGRAMS = [
  "7e 01 0007 05 6174746963 02 00d7 00dc",
  "7e 01 0009 06 63656c6c6172 01 0078",
  "7e 02 000c 07 667265657a6572 03 ff4c ff9c ffe7",
  // It promises three readings and holds one.
  "7e 01 0007 05 6174746963 03 00dd",
];

const [sender, receiver] = [createSocket("udp4"), createSocket("udp4")];
receiver.bind(9000, "127.0.0.1");
for (const hex of DATAGRAMS) {
  await setTimeout(250);
  await new Promise((resolve) =>
    sender.send(Buffer.from(hex.replaceAll(" ", ""), "hex"), 9000, "127.0.0.1", resolve),
  );
}
sender.close();
receiver.close();
