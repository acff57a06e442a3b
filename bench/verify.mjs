// States a second of the model checker, properties included. Run `npm run build` first.
import { performance } from "node:perf_hooks";
import process from "node:process";
import { compile, eventMachine } from "wirelens";

const TARGET = 100_000;
const RUNS = 5;

const MACHINES = {
  "three counters, safety and liveness": `
    @verify(bound=64)
    state machine Counters {
      state Counting { a: u8 = 0, b: u8 = 0, c: u8 = 0 }
      state Done [terminal]
      initial Counting
      transition Counting -> Counting { on a guard src.a < 63 action { dst.a += 1; } }
      transition Counting -> Counting { on b guard src.b < 63 action { dst.b += 1; } }
      transition Counting -> Counting { on c guard src.c < 63 action { dst.c += 1; } }
      transition Counting -> Done { on stop guard src.a + src.b + src.c == 189 }
      verify NoDeadlock
      verify AllReachClosed
      verify property Small: [] (in_state(Counting) -> a + b + c < 190)
    }`,
  "sliding window, event arguments": `
    @verify(bound=4)
    state machine Window {
      state Open { base: u16 = 0, flight: u8 = 0, credit: u8 = 3, size: u16 = 20000 }
      state Done [terminal]
      initial Open
      transition Open -> Open { on send guard src.flight < src.credit action { dst.flight += 1; } }
      transition Open -> Open {
        on ack(count: u8)
        guard count > 0 and count <= src.flight
        action { dst.base = (src.base + count) % src.size; dst.flight = src.flight - count; }
      }
      transition Open -> Open { on grant(credit: u8) action { dst.credit = credit; } }
      transition Open -> Done { on close guard src.flight == 0 }
      verify NoDeadlock
      verify property Bounded: [] (in_state(Open) -> flight <= 3)
    }`,
  "four child machines, delegate": `
    state machine Path {
      state Up { left: u8 = 19 }
      state Down [terminal]
      initial Up
      transition Up -> Up { on use guard src.left > 0 action { dst.left = src.left - 1; } }
      transition Up -> Down { on drop }
    }
    @verify(bound=2)
    state machine Connection {
      state Idle
      state Open { paths: [Path; 4] }
      state Done [terminal]
      initial Idle
      transition Idle -> Open { on connect action { dst.paths = fill(Path::Up, 4); } }
      transition Open -> Open { on tell(path: u8, event: u8) delegate src.paths[path] <- event }
      transition Open -> Done { on child_state_changed guard all(src.paths, in_state(Down)) }
      verify NoDeadlock
      verify AllReachClosed
    }`,
};

function row(title, { states, steps, seconds }) {
  const counts = [states, steps, Math.round(states / seconds)];
  console.log(`| ${title} | ${counts.map((count) => count.toLocaleString("en")).join(" | ")} |`);
}

console.log(`| Machine | States | Steps | States a second (median of ${RUNS}) |\n|---|--:|--:|--:|`);
for (const [title, text] of Object.entries(MACHINES)) {
  const machine = eventMachine(compile([{ name: "bench.wspec", text }], { builtin: false }));
  const runs = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    return { ...machine.verify(), seconds: (performance.now() - start) / 1000 };
  });
  const median = runs.sort((a, b) => a.seconds - b.seconds)[RUNS >> 1];
  if (median.verdict !== "passed") throw new Error(`${title}: ${median.verdict}`);
  row(title, median);
  if (median.states / median.seconds >= TARGET) continue;
  console.error(`${title}: below the target of ${TARGET} states a second`);
  process.exitCode = 1;
}
