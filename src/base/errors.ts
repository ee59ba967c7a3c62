/** The caller's input is wrong. The command line exits with status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** An engine or a device failed. The command line exits with status 3. */
export class EngineError extends Error {
  override readonly name = 'EngineError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `read`, and puts `place` (a file and line, an option) before any input error it raises. */
export function at<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}

/** A user's value, made short and printable for a message. */
export function quote(value: unknown): string {
  const isText = typeof value === 'string';
  const text = isText ? value : Array.isArray(value) ? 'a list' : describeScalar(value);
  const shown = JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
  return isText ? shown : shown.slice(1, -1);
}

function describeScalar(value: unknown): string {
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
