import { SpecFault } from "../../interpret/host.js";
import { type Closure, narrow, type Value } from "../../interpret/value.js";
import type { Place } from "../../syntax/source.js";
import type { Packet } from "./packet.js";
import type { Settings } from "./settings.js";
import { ExpiringMap } from "./tables.js";
import {
  ANYTHING,
  asInteger,
  describe,
  fault,
  Handle,
  Header,
  type HeaderLayout,
  type Integer,
  WILDCARD,
} from "./values.js";

export type Outcome =
  /** The spec allows anything. */
  | { readonly kind: "open" }
  | { readonly kind: "assertion" | "fault"; readonly message: string; readonly at: Place | undefined }
  | Result;

/** With no ports, the packet is dropped. */
export interface Result {
  readonly kind: "result";
  readonly ports: readonly number[];
  /** As in `Packet`. A header that the spec does not list stays as it came. */
  readonly fields: readonly number[];
  readonly headers: readonly Header[];
  readonly at: Place;
}

/** An index that the spec left to the implementation. */
export interface Choice {
  readonly table: ExpiringMap;
  readonly index: Integer;
}

const OPEN: Outcome = { kind: "open" };

/** Runs a spec on one packet. Changes to the tables stay in the journal until the caller settles them. */
export class Iteration extends Handle {
  packet!: Packet;
  now: Integer = 0;
  /** What the last run chose, and whether the tables allowed the choice that was imposed on it. */
  choices: Choice[] = [];
  allowed = true;
  sentOnPorts: () => number[] = () => fault("sent_on_ports is known only when outputs are checked");
  private imposed: Choice | undefined;
  private outcome = OPEN;
  private depth = 0;
  private second = { seconds: 0, nanoseconds: 0n };
  private readonly layouts: Map<string, HeaderLayout>;

  constructor(
    readonly settings: Settings,
    layouts: readonly HeaderLayout[],
  ) {
    super();
    this.layouts = new Map(layouts.map((layout) => [layout.name, layout]));
  }

  run(body: Closure, packet: Packet, imposed?: Choice): Outcome {
    if (packet.seconds !== this.second.seconds) {
      this.second = { seconds: packet.seconds, nanoseconds: BigInt(packet.seconds) * 1_000_000_000n };
    }
    this.now = narrow(this.second.nanoseconds + BigInt(packet.nanoseconds));
    this.packet = packet;
    this.imposed = imposed;
    this.outcome = OPEN;
    this.allowed = true;
    this.depth = -1;
    this.choices = [];
    const { journal } = this.settings;
    journal.touched = [];
    journal.added = [];
    try {
      body(this);
      return this.outcome;
    } catch (thrown) {
      if (!(thrown instanceof SpecFault)) throw thrown;
      return { kind: "fault", message: thrown.message, at: thrown.at };
    } finally {
      if (imposed) imposed.table.imposed = undefined;
    }
  }

  allocate(name: string): Integer {
    const table = this.settings.tables.get(name);
    if (!(table instanceof ExpiringMap)) return fault("the_index_allocated needs an emap to allocate from");
    const made = this.choices.find((choice) => choice.table === table);
    if (made) return made.index;
    let index: Integer;
    if (this.imposed?.table === table) {
      index = table.imposed = this.imposed.index;
      this.allowed = table.mayAllocate(index);
    } else index = table.nextFree();
    this.choices.push({ table, index });
    return index;
  }

  /** A function parses only as deep as it needs, so the first header popped is the top of the stack. */
  pop(name: string, again: boolean): Header | undefined {
    const layout = this.layouts.get(name) as HeaderLayout;
    if (this.depth < 0 || again) this.depth = Math.min(layout.level + 1, this.packet.depth);
    if (this.depth !== layout.level + 1) return undefined;
    this.depth--;
    return new Header(layout, this.packet.fields.slice(layout.first, layout.first + layout.bytes.length));
  }

  /** A copy of `base` for the caller to fill in. */
  header(name: string, base: Value): Header {
    if (base instanceof Header && base.layout.name === name)
      return new Header(base.layout, base.values.slice());
    if (base !== undefined) fault(`${name} cannot copy ${describe(base)}`);
    const layout = this.layouts.get(name) as HeaderLayout;
    return new Header(layout, this.packet.fields.slice(0, layout.bytes.length));
  }

  finish(at: Place, ports: Value, headers: Value): undefined {
    if (!Array.isArray(ports) || !Array.isArray(headers))
      fault("a result is a list of ports and a list of headers");
    const fields = ports.length > 0 ? this.packet.fields.slice() : [];
    for (const header of ports.length > 0 ? headers : []) {
      if (!(header instanceof Header)) fault(`${describe(header)} is not a header`);
      const { values, layout } = header;
      for (let index = 0; index < values.length; index++) {
        fields[layout.first + index] = values[index] as number;
      }
    }
    this.outcome = { kind: "result", ports: ports.map(portOf), fields, headers: headers as Header[], at };
  }

  failAssertion(at: Place, source: string): undefined {
    this.outcome = { kind: "assertion", message: `${source} is false`, at };
  }
}

function portOf(port: Value): number {
  if (port === WILDCARD) return ANYTHING;
  return asInteger(port) >= 0 ? Number(port) : fault(`${describe(port)} is not a port`);
}
