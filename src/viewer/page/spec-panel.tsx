import type { JSX } from "preact";
import { DIALECTS } from "./dialects.js";
import { Editor } from "./editor.js";
import { isSpecBroken, textOf, type SpecFile } from "./state.js";
import type { Viewer, ViewProps } from "./viewer.js";

const GROUPS: [SpecFile["origin"], string][] = [
  ["named", "Your files"],
  ["page", "In this browser"],
  ["import", "Imported"],
  ["bundled", "Bundled"],
];
const STARTERS = [...DIALECTS].filter(([extension, { starter }]) => starter && extension !== ".apt");

export function SpecPanel({ viewer }: ViewProps): JSX.Element {
  const { shelf, state } = viewer;
  const { specs, specProblems, setupFailure } = state;
  const file = specs.find(({ name }) => name === state.specName);
  return (
    <div class="column">
      <div class="toolbar">
        <select
          class="grow"
          aria-label="Spec file"
          value={file?.name ?? ""}
          onChange={({ currentTarget }) => viewer.set({ specName: currentTarget.value, specJump: null })}
        >
          {!file && <option value="">Choose a spec…</option>}
          {GROUPS.map(([origin, label]) => {
            const files = specs.filter((spec) => spec.origin === origin);
            return (
              files.length > 0 && (
                <optgroup key={origin} label={label}>
                  {files.map(({ name, draft }) => (
                    <option key={name} value={name}>
                      {`${draft && origin !== "page" ? "• " : ""}${name.replace(/^(.*)\/(.*)$/, "$2, in $1/")}`}
                    </option>
                  ))}
                </optgroup>
              )
            );
          })}
        </select>
        <select
          aria-label="New spec"
          value=""
          onChange={({ currentTarget }) => startSpec(viewer, currentTarget.value)}
        >
          <option value="">New…</option>
          {STARTERS.map(([extension, { title }]) => (
            <option key={extension} value={extension}>
              {title}
            </option>
          ))}
        </select>
        {file?.draft && (
          <button onClick={() => confirm(`Discard your changes to ${file.name}?`) && shelf.revert(file)}>
            {file.origin === "page" ? "Remove" : "Revert"}
          </button>
        )}
        {file && (
          <button
            disabled={file.origin === "named" && !file.draft}
            title="Ctrl+S"
            onClick={() => shelf.save(file)}
          >
            {file.origin === "named" ? "Save" : "Download"}
          </button>
        )}
      </div>
      {file?.draft && file.draft.base !== file.stored && (
        <div class="banner warning" role="alert">
          <span class="grow">The file has changed since you began this edit.</span>
          <button onClick={() => shelf.revert(file)}>Load the file</button>
          <button onClick={() => shelf.keepEdit(file)}>Keep my edit</button>
        </div>
      )}
      {file ? (
        <Editor
          key={file.name}
          name={file.name}
          text={textOf(file)}
          problems={specProblems}
          jump={state.specJump}
          onEdit={(text) => shelf.edit(file, text)}
        />
      ) : (
        <p class="empty">
          Choose a bundled spec, start a new one, or drop a spec file here. Every edit decodes the capture
          again.
        </p>
      )}
      <div class="problems" aria-live="polite">
        {isSpecBroken(state) && <p class="faint">The packets show the last specs that loaded.</p>}
        {setupFailure && <p class="error">{setupFailure}</p>}
        {specProblems.map(({ file: name, line, column, level, message, hint }) => (
          <button class={`link ${level}`} onClick={() => shelf.jumpTo(`${name}:${line}:${column}`)}>
            {name.replace(/^.*\//, "")}:{line}:{column}: {message}
            {hint && <span class="faint"> ({hint})</span>}
          </button>
        ))}
      </div>
      <label class="toolbar bottom">
        Decode as
        <input
          class="grow mono"
          spellcheck={false}
          placeholder="udp.port==9000,Packet"
          value={state.decodeAs}
          onInput={({ currentTarget }) => shelf.setDecodeAs(currentTarget.value)}
        />
      </label>
    </div>
  );
}

function startSpec({ shelf, state }: Viewer, extension: string): void {
  const starter = DIALECTS.get(extension)?.starter;
  let name = "Mine";
  for (let count = 2; state.specs.some((spec) => spec.name.startsWith(`${name.toLowerCase()}.`)); count++)
    name = `Mine${count}`;
  if (starter)
    shelf.add({
      name: name.toLowerCase() + extension,
      text: starter(extension === ".wspec" ? name.toLowerCase() : name),
    });
}
