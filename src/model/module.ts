import type { FunctionDef, GlobalDef } from "./expression.js";
import type { ActorDef, AttachmentDef, EndpointDef, OfferDef, PairingDef } from "./network.js";
import type { AnnotationDef, RecordDef, Refinement } from "./record.js";
import type { EnumDef, Id } from "./type.js";

/** Something that `run`, `verify` or `conform` executes. Each kind extends this in its own file. */
export interface BehaviourDef {
  kind: string;
  id: Id;
  name: string;
  /** Another behaviour of its module contains it, so it is not the one meant when none is named. */
  part?: boolean;
}

export interface Module {
  /** `language:Name`. */
  id: Id;
  name: string;
  /** The files that it came from, as `Place`s name them. */
  files: string[];
  records: RecordDef[];
  enums: EnumDef[];
  functions: FunctionDef[];
  globals: GlobalDef[];
  annotations: AnnotationDef[];
  refinements: Refinement[];
  endpoints: EndpointDef[];
  actors: ActorDef[];
  offers: OfferDef[];
  attachments: AttachmentDef[];
  pairings: PairingDef[];
  behaviours: BehaviourDef[];
}

export function emptyModule(id: Id, name: string, files: string[]): Module {
  return {
    id,
    name,
    files,
    records: [],
    enums: [],
    functions: [],
    globals: [],
    annotations: [],
    refinements: [],
    endpoints: [],
    actors: [],
    offers: [],
    attachments: [],
    pairings: [],
    behaviours: [],
  };
}
