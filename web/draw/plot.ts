// The part of Observable Plot that is used, as a chunk that loads after the first result is on its way.
export { barY, dot, frame, line, plot, ruleY } from '@observablehq/plot';
