// Gives faults their printed forms. The build puts this file in one chunk with `Fault`, so that a bundle has both or
// neither.
import { Fault, faultPrinter } from '../fault/fault.ts';
import { draftFault } from '../report/fault-layer.ts';
import { toErrorJson } from './json.ts';

faultPrinter.toJson = toErrorJson;

// Release 0.1 asks a fault for its own layer of a report.
Object.defineProperty(Fault.prototype, Symbol.for('tracefault.draft'), { value: draftFault });
