// The address as a stored format: #/VIEW?v=1&name=value… docs/web.md lists the names.
/** What a form holds, as typed, under the names of the command line's flags. */
export type Settings = Record<string, string>;

interface Addressable {
  readonly name: string;
  /** Links leave out what is empty, and may leave out more, so these must never change. */
  readonly defaults: Settings;
}

export interface Link<View extends Addressable> {
  view: View;
  settings: Settings;
}

const LINK_VERSION = 1;
const LIST_SEPARATOR = ';';

export const splitList = (text: string): string[] => (text === '' ? [] : text.split(LIST_SEPARATOR));
export const joinList = (items: readonly string[]): string => items.join(LIST_SEPARATOR);

const shown = (text: string): string => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);

/** Commas and the like are legal in a fragment, and a link reads better with them. */
function encode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd')).replace(
    /%2C|%2F|%3B|%3D/g,
    decodeURIComponent,
  );
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Error(`The link is damaged at ${shown(text)}. Copy the whole of it again.`);
  }
}

export function formatLink(name: string, settings: Settings, defaults: Settings = {}): string {
  const given = Object.entries(settings).filter(([key, value]) => value !== '' || defaults[key] !== '');
  return `#/${name}?v=${LINK_VERSION}${given.map(([key, value]) => `&${key}=${encode(value)}`).join('')}`;
}

function checkVersion(given: string | undefined): void {
  if (given === undefined || !/^[1-9]\d*$/.test(given))
    throw new Error('The link has no version such as v=1. Copy the whole of it again.');
  if (Number(given) > LINK_VERSION)
    throw new Error(
      `The link has version ${Number(given)}; this page reads up to ${LINK_VERSION}. Upgrade tcemu.`,
    );
}

/** An empty address opens the first view. Values are checked later, by the library. */
export function parseLink<View extends Addressable>(hash: string, views: readonly View[]): Link<View> {
  const [path, query = ''] = hash.replace(/^#\/?/, '').split(/\?(.*)/s);
  const pairs = query
    .split('&')
    .filter(Boolean)
    .map((pair) => pair.split(/=(.*)/s, 2).map(decode));
  if (pairs.length > 0) checkVersion(pairs.find(([key]) => key === 'v')?.[1]);
  const view = path === '' ? views[0] : views.find(({ name }) => name === path);
  if (view === undefined)
    throw new Error(
      `There is no view ${shown(path)}. Choose from ${views.map(({ name }) => name).join(', ')}.`,
    );
  const names = Object.keys(view.defaults);
  for (const [i, [key, value]] of pairs.entries()) {
    if (key !== 'v' && !names.includes(key))
      throw new Error(`${view.name} has no setting ${shown(key)}. It has ${names.join(', ')}.`);
    if (value === undefined || pairs.findIndex(([other]) => other === key) < i)
      throw new Error(`The link must give ${key} one value. Copy the whole of it again.`);
  }
  return {
    view,
    settings: { ...view.defaults, ...Object.fromEntries(pairs.filter(([key]) => key !== 'v')) },
  };
}
