// Gives faults their printed forms. The build puts this file in one chunk with `Fault`, so that a bundle has both or
// neither.
import { faultPrinter } from '../fault/fault.ts';
import { toErrorJson } from './json.ts';

faultPrinter.toJson = toErrorJson;
