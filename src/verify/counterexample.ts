import type { EventMachineDef } from "../model/event-machine.js";
import { formatEvent, formatInitial, formatState } from "../runtime/events/event-line.js";
import { dataToJson, snapshot, toData, type Data, type Snapshot } from "../runtime/events/machine-data.js";
import type { Machines } from "../runtime/events/machines.js";
import type { Exploration, Move } from "./explore.js";
import type { Path } from "./graph.js";

/** An event, and the state that it leads to. */
export interface TraceStep extends Snapshot {
  readonly event: string;
  readonly arguments: readonly Data[];
}

export interface Counterexample {
  readonly initial: Snapshot;
  readonly steps: readonly TraceStep[];
  /** For a run without end: the steps that then repeat. Empty if the machine just stays where it is. */
  readonly loop?: readonly TraceStep[];
  /** The run as the lines that `wirelens run` reads, with one turn of the loop. */
  readonly script: readonly string[];
}

const WIDEST_ALIGNED_EVENT = 40;

/** `last` is one more move, made from where the path ends. */
export function counterexampleOf(
  machines: Machines,
  machine: EventMachineDef,
  exploration: Exploration,
  path: Path,
  last?: Move,
): Counterexample {
  const { graph, moves, states } = exploration;
  const stepper = machines.stepper(machine.id);
  let current = states.valueAt(path.start);
  const initial = snapshot(machines, machine, current);
  const take = ({ event, values }: Move): TraceStep => {
    const { name, parameters } = machine.events[event];
    current = stepper.step(current, event, values) ?? current;
    const given = parameters.map(({ type }, index) => toData(machines, type, values[index]));
    return { event: name, arguments: given, ...snapshot(machines, machine, current) };
  };
  const moveOf = (edge: number): Move => moves[graph.edgeMove.items[edge]];
  const steps = [...path.edges.map(moveOf), ...(last ? [last] : [])].map(take);
  const end = path.edges.length > 0 ? graph.edgeTarget.items[path.edges[path.edges.length - 1]] : path.start;
  const idle = path.loop?.length === 0 ? exploration.idleMove(end) : undefined;
  const loop = (idle ? [idle] : path.loop?.map(moveOf))?.map(take);
  const usual = snapshot(
    machines,
    machine,
    machines.zero({ kind: "machine", id: machine.id }) as typeof current,
  );
  const start = dataToJson(initial) === dataToJson(usual) ? [] : [formatInitial(initial.data)];
  const script = [...start, `# starts in ${formatState(initial)}`, ...linesOf(steps)];
  if (!loop) return { initial, steps, script };
  return {
    initial,
    steps,
    loop,
    script: [...script, loop.length > 0 ? "# and then, for ever:" : "# and stays there", ...linesOf(loop)],
  };
}

function linesOf(steps: readonly TraceStep[]): string[] {
  const events = steps.map((step) => formatEvent(step.event, step.arguments));
  const width = Math.min(
    WIDEST_ALIGNED_EVENT,
    events.reduce((most, { length }) => Math.max(most, length), 0),
  );
  return steps.map((step, index) => `${events[index].padEnd(width)}  # ${formatState(step)}`);
}
