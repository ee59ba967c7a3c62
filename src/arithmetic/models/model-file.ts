import { checkVersion, isRecord, oneOf } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import { checkParameter, type ModelParameters, PARAMETER_NAMES } from './model.js';
import { modelText } from './resolve.js';

export const MODEL_FILE_VERSION = 1;

/** A model as JSON. Parameters may stand under `parameters` or at the top level. */
export interface ModelFile extends Partial<ModelParameters> {
  readonly version?: number;
  /** The model that the parameters change. Default: `custom`. */
  readonly base?: string;
  readonly parameters?: Partial<ModelParameters>;
  /** For the reader: the formats that the model was made for. */
  readonly in?: string;
  readonly out?: string;
  readonly sparse?: boolean;
  readonly scaleKind?: string;
  readonly group?: number;
  readonly note?: string;
}

const OTHER_KEYS = ['version', 'base', 'in', 'out', 'sparse', 'scaleKind', 'group', 'note'];

/** The model text that says the same as a model file's content. */
export function modelFileText(file: unknown): string {
  if (!isRecord(file)) {
    throw new InputError(`A model is a name such as h100, or an object of parameters, not ${quote(file)}.`);
  }
  checkVersion('model file', file.version ?? 1, MODEL_FILE_VERSION);
  const { base = 'custom', parameters } = file;
  if (typeof base !== 'string') throw new InputError(`"base" must name a model, not ${quote(base)}.`);
  if (parameters !== undefined && !isRecord(parameters))
    throw new InputError('"parameters" must be an object.');
  // Beside `parameters` other keys are ignored, so a fit report is a model file too. Without it, they are typos.
  const isSetting = (key: string): boolean =>
    parameters ? PARAMETER_NAMES.some((name) => name === key) : !OTHER_KEYS.includes(key);
  const entries = [
    ...Object.entries(parameters ?? {}),
    ...Object.entries(file).filter(([key]) => isSetting(key)),
  ];
  if (entries.length === 0 && file.base === undefined) {
    throw new InputError('This model has neither "base" nor any parameter.');
  }
  // The kind of model is not known yet, so these get the widest ranges. Resolving checks them again.
  const settings = entries.map(([key, value]) => {
    const name = oneOf('parameter', key, PARAMETER_NAMES);
    return [name, checkParameter(name, value, 'fp4')];
  });
  return modelText(base, Object.fromEntries(settings));
}
