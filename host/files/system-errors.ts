import { InputError } from '../../src/base/errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EBUSY: 'another program is using it',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'no space left on the disk',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would pass the size limit',
  EROFS: 'the file system is read-only',
  ENAMETOOLONG: 'the name is too long',
};

/** Turns an operating system's error into one for the user. Other errors pass unchanged. */
export function fileError(verb: 'read' | 'write', path: string, error: unknown): unknown {
  const { code, syscall, message } = (error ?? {}) as { code?: string; syscall?: string; message?: string };
  if (code === undefined || syscall === undefined) return error;
  return new InputError(`Cannot ${verb} ${path}: ${CAUSES[code] ?? message}.`, { cause: error });
}

export function onFile<T>(verb: 'read' | 'write', path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw fileError(verb, path, error);
  }
}
